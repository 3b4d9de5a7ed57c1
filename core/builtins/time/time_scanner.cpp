#include "builtins/time/time_scanner.hpp"

#include "builtins/time/time_format.hpp"
#include "builtins/time/time_parts.hpp"
#include "builtins/time/time_standards.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <span>
#include <utility>

namespace heitml {
namespace {

constexpr auto halvesOfDay = std::to_array<std::string_view>({"AM", "PM"});

/// A conversion that stands for one part, as a number or by a name.
struct PartConversion {
    std::string_view letters;
    TimePart part;
    int least;
    int most;
    std::size_t digits;
    std::span<const std::string_view> names{};
};

constexpr auto partConversions = std::to_array<PartConversion>({
    {"Y", TimePart::Year, 0, 9999, 4},
    {"C", TimePart::Century, 0, 99, 2},
    {"y", TimePart::ShortYear, 0, 99, 2},
    {"m", TimePart::Month, 1, 12, 2},
    {"bBh", TimePart::Month, 1, 12, 0, monthNames},
    {"de", TimePart::Day, 1, 31, 2},
    {"j", TimePart::DayOfYear, 1, 366, 3},
    {"w", TimePart::Weekday, 0, 6, 1},
    {"u", TimePart::Weekday, 1, 7, 1},
    {"aA", TimePart::Weekday, 0, 6, 0, dayNames},
    {"U", TimePart::SundayWeek, 0, 53, 2},
    {"W", TimePart::MondayWeek, 0, 53, 2},
    {"G", TimePart::IsoYear, 0, 9999, 4},
    {"g", TimePart::ShortIsoYear, 0, 99, 2},
    {"V", TimePart::IsoWeek, 1, 53, 2},
    {"Hk", TimePart::Hour, 0, 23, 2},
    {"Il", TimePart::ClockHour, 1, 12, 2},
    {"pP", TimePart::HalfOfDay, 0, 1, 0, halvesOfDay},
    {"M", TimePart::Minute, 0, 59, 2},
    {"S", TimePart::Second, 0, 61, 2},
});

bool isOneOf(char letter, std::string_view letters) {
    return letters.find(letter) != std::string_view::npos;
}

const PartConversion* partConversionOf(char letter) {
    const auto* const found = std::ranges::find_if(
        partConversions, [&](const PartConversion& conversion) { return isOneOf(letter, conversion.letters); });
    return found != partConversions.end() ? found : nullptr;
}

/// The format that a letter is short for, or empty.
std::string_view expansionOf(char letter) {
    switch (letter) {
    case 'c':
        return "%a %b %e %H:%M:%S %Y";
    case 'D':
    case 'x':
        return "%m/%d/%y";
    case 'F':
        return "%Y-%m-%d";
    case 'r':
        return "%I:%M:%S %p";
    case 'R':
        return "%H:%M";
    case 'T':
    case 'X':
        return "%H:%M:%S";
    case 'n':
    case 't':
        return " ";
    default:
        return {};
    }
}

/// Calls `onText` with each piece of the format's own text, and `onLetter` with each conversion that is short for no
/// other and the format after it. Stops when one gives false.
template <class OnText, class OnLetter>
bool walkFormat(std::string_view format, OnText& onText, OnLetter& onLetter) {
    std::size_t done = 0;
    while (const std::optional<Conversion> found = findConversion(format, done)) {
        if (!onText(format.substr(done, found->start - done)))
            return false;
        done = found->end;
        const std::string_view expansion = expansionOf(found->letter);
        if (!(expansion.empty() ? onLetter(found->letter, format.substr(done))
                                : walkFormat(expansion, onText, onLetter)))
            return false;
    }
    return onText(format.substr(done));
}

class TimeScanner {
public:
    explicit TimeScanner(std::string_view text) : rest_(text) {}

    bool read(std::string_view format) {
        auto onText = [&](std::string_view text) { return readText(text); };
        auto onLetter = [&](char letter, std::string_view following) { return readConversion(letter, following); };
        return walkFormat(format, onText, onLetter) && rest_.empty();
    }

    std::optional<ScannedTime> finish(std::string_view utcLabel, const TimeZone& zone) {
        takeZoneFromWords(utcLabel);
        takeHourOnTheClock();
        const std::optional<std::int64_t> wallTime =
            time_.instant ? *time_.instant + offsetAt(*time_.instant, zone) : parts_.wallTime();
        if (!wallTime)
            return std::nullopt;
        time_.wallTime = *wallTime;
        require(parts_.fit(*wallTime));
        return time_;
    }

private:
    std::string_view take(std::size_t size) { return std::exchange(rest_, rest_.substr(size)).substr(0, size); }
    void skipBlanks() { rest_ = {std::ranges::find_if_not(rest_, isSpace), rest_.end()}; }
    void require(bool agrees) { time_.contradictsItself = time_.contradictsItself || !agrees; }
    template <class Type>
    void keep(std::optional<Type>& place, Type value) {
        require(place.value_or(value) == value);
        place = value;
    }

    /// A blank in the format stands for any number of them.
    bool readText(std::string_view text) {
        return std::ranges::all_of(text, [&](char character) {
            if (isSpace(character))
                skipBlanks();
            return isSpace(character) || take(rest_.empty() ? 0 : 1).starts_with(character);
        });
    }

    bool readConversion(char letter, std::string_view following) {
        if (const PartConversion* const conversion = partConversionOf(letter))
            return conversion->names.empty() ? readNumber(*conversion) : readName(*conversion);
        if (letter == 'Z')
            readZoneWord(following);
        return letter == 'Z' || (letter == 'z' && readOffset()) || (letter == 's' && readInstant()) ||
               (letter == '%' && readText("%"));
    }

    bool readNumber(const PartConversion& conversion) {
        using enum TimePart;
        skipBlanks();
        const bool followsNumber = rest_.data() == endOfNumber_;
        int value = 0;
        std::size_t digits = 0;
        for (; digits < std::min(conversion.digits, rest_.size()) && isDigit(rest_[digits]) &&
               value * 10 <= conversion.most;
             ++digits)
            value = value * 10 + (rest_[digits] - '0');
        take(digits);
        endOfNumber_ = rest_.data();
        const TimePart part = conversion.part;
        const bool isYear = part == Year || part == ShortYear || part == IsoYear || part == ShortIsoYear;
        time_.isAbridged = time_.isAbridged || (digits < conversion.digits && (isYear || followsNumber));
        if (part == Hour)
            keep(hour_, value);
        else
            parts_.set(part, part == Weekday ? value % 7 : value);
        return digits > 0 && value >= conversion.least && value <= conversion.most;
    }

    /// In full, or by three letters.
    bool readName(const PartConversion& conversion) {
        int value = conversion.least;
        for (const std::string_view name : conversion.names) {
            for (const std::string_view spelling : {name, name.substr(0, 3)}) {
                if (!startsWithIgnoringCase(rest_, spelling))
                    continue;
                take(spelling.size());
                parts_.set(conversion.part, value);
                hasHalfOfDay_ = hasHalfOfDay_ || conversion.part == TimePart::HalfOfDay;
                return true;
            }
            ++value;
        }
        return false;
    }

    bool readOffset() {
        skipBlanks();
        // The sizes of `+09:00`, `+0900`, `+09` and `Z`.
        for (const std::size_t size : {6U, 5U, 3U, 1U}) {
            const std::string_view text = rest_.substr(0, size);
            if (const std::optional<int> offset = text == "Z" ? 0 : parseOffset(text)) {
                take(text.size());
                keep(time_.offset, *offset);
                return true;
            }
        }
        return false;
    }

    /// It ends at a blank, or at the bracket or comma that the format goes on with.
    void readZoneWord(std::string_view following) {
        skipBlanks();
        const auto isEnd = [&](char character) {
            return isSpace(character) || (isOneOf(character, ")],;") && following.starts_with(character));
        };
        const std::string_view word =
            take(static_cast<std::size_t>(std::ranges::find_if(rest_, isEnd) - rest_.begin()));
        require(time_.zoneWord.empty() || time_.zoneWord == word);
        time_.zoneWord = word;
    }

    bool readInstant() {
        skipBlanks();
        std::int64_t instant = 0;
        const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), instant);
        take(static_cast<std::size_t>(end - rest_.data()));
        keep(time_.instant, instant);
        return error == std::errc() && instant > -furthestTime && instant < furthestTime;
    }

    void takeZoneFromWords(std::string_view utcLabel) {
        const bool namesUtc = parseZoneWord(time_.zoneWord) == 0;
        if (time_.offset) {
            // Other words prove nothing, since CST, say, has several meanings.
            const std::optional<int> named = namesUtc ? 0 : parseOffset(time_.zoneWord);
            require(!named || named == time_.offset);
        } else if (namesUtc || utcLabel == "Z") {
            time_.offset = 0;
        } else if (!utcLabel.empty()) {
            time_.zoneWord = utcLabel;
        }
    }

    /// Beside AM or PM, `%H` reads `01` as `%I` does, and `13` as well.
    void takeHourOnTheClock() {
        if (hour_)
            parts_.set(hasHalfOfDay_ && *hour_ >= 1 && *hour_ <= 12 ? TimePart::ClockHour : TimePart::Hour, *hour_);
    }

    int offsetAt(std::int64_t instant, const TimeZone& zone) {
        if (time_.offset)
            return *time_.offset;
        const ClockSetting setting = zone.at(instant);
        if (time_.zoneWord.empty() || time_.zoneWord == setting.abbreviation)
            return setting.offset;
        const std::optional<int> named = parseZoneWord(time_.zoneWord);
        require(named.has_value());
        return named.value_or(setting.offset);
    }

    std::string_view rest_;
    const char* endOfNumber_ = nullptr;
    ScannedTime time_;
    TimeParts parts_;
    /// From `%H`, whose meaning depends on whether there is a `%p`.
    std::optional<int> hour_;
    bool hasHalfOfDay_ = false;
};

} // namespace

std::string faultOfTimeFormat(std::string_view format) {
    TimeParts parts;
    bool hasInstant = false;
    char last = '\0';
    auto onText = [](std::string_view /*text*/) { return true; };
    auto onLetter = [&](char letter, std::string_view /*following*/) {
        const PartConversion* const conversion = partConversionOf(letter);
        if (conversion != nullptr)
            parts.set(conversion->part, conversion->least);
        hasInstant = hasInstant || letter == 's';
        last = letter;
        return conversion != nullptr || isOneOf(letter, "szZ%");
    };
    if (!walkFormat(format, onText, onLetter))
        return last == '\0' ? "it ends inside a conversion"
                            : concat("there is no conversion ", quote(concat("%", last)));
    return std::string(hasInstant ? "" : parts.lack());
}

std::optional<ScannedTime> scanTime(std::string_view text, std::string_view format, const TimeZone& zone) {
    const std::string plainText = withPlainBlanks(text);
    TimeScanner scanner(plainText);
    return scanner.read(withPlainBlanks(format)) ? scanner.finish(utcLabelOf(format), zone) : std::nullopt;
}

} // namespace heitml
