#include "builtins/time/time_standards.hpp"

#include "builtins/time/calendar.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <span>
#include <utility>

namespace heitml {
namespace {

/// Reads a text from the left. After a mismatch it goes on with harmless values, so that a form reads as one sequence
/// with a single check at its end.
class Reader {
public:
    explicit Reader(std::string_view text) : rest_(text) {}

    [[nodiscard]] bool isComplete() const { return isGood_ && rest_.empty(); }
    [[nodiscard]] bool isAt(std::string_view characters) const {
        return !rest_.empty() && characters.find(rest_.front()) != std::string_view::npos;
    }
    [[nodiscard]] std::size_t digitsAhead() const { return lengthOf(isDigit); }
    void require(bool holds) { isGood_ = isGood_ && holds; }
    std::int64_t existing(std::optional<std::int64_t> date) {
        require(date.has_value());
        return date.value_or(0);
    }

    /// Takes one of these characters, if it comes next.
    bool skip(std::string_view characters) {
        const bool isThere = isAt(characters);
        rest_.remove_prefix(isThere ? 1 : 0);
        return isThere;
    }
    bool skipBlanks() { return !take(lengthOf(isSpace)).empty(); }
    bool skipDigits() { return !take(digitsAhead()).empty(); }
    std::string_view word() {
        return take(lengthOf([](char character) { return !isSpace(character) && character != '('; }));
    }
    /// In round brackets, to the end.
    void skipComment() {
        if (rest_.starts_with('(') && rest_.ends_with(')'))
            rest_ = {};
    }

    int number(std::size_t digits, int least, int most) {
        int value = 0;
        require(digitsAhead() >= digits);
        for (const char digit : take(std::min(digits, digitsAhead())))
            value = value * 10 + (digit - '0');
        require(value >= least && value <= most);
        return std::clamp(value, least, most);
    }
    int shortNumber(int least, int most) { return number(digitsAhead() == 1 ? 1 : 2, least, most); }

    /// The number, from 1, of the name that comes next in full or by three letters; else 0.
    int name(std::span<const std::string_view> names) {
        const std::string_view letters = rest_.substr(0, lengthOf(isLetter));
        for (std::size_t index = 0; index < names.size(); ++index) {
            if (equalsIgnoringCase(letters, names[index]) || equalsIgnoringCase(letters, names[index].substr(0, 3))) {
                take(letters.size());
                return static_cast<int>(index) + 1;
            }
        }
        return 0;
    }

private:
    template <class Test>
    [[nodiscard]] std::size_t lengthOf(Test test) const {
        return static_cast<std::size_t>(std::ranges::find_if_not(rest_, test) - rest_.begin());
    }
    std::string_view take(std::size_t size) { return std::exchange(rest_, rest_.substr(size)).substr(0, size); }

    std::string_view rest_;
    bool isGood_ = true;
};

std::int64_t readIsoDate(Reader& reader) {
    const int year = reader.number(4, 0, 9999);
    const bool hasHyphens = reader.skip("-");
    const auto hasDay = [&] { return hasHyphens ? reader.skip("-") : reader.digitsAhead() > 0; };
    if (reader.skip("W")) {
        const int week = reader.number(2, 1, 53);
        const int day = hasDay() ? reader.number(1, 1, 7) : 1;
        return reader.existing(dateInIsoWeek(year, week, day));
    }
    if (reader.digitsAhead() == 3)
        return reader.existing(dateInYear(year, reader.number(3, 1, 366)));
    const int month = reader.number(2, 1, 12);
    if (hasDay())
        return reader.existing(dateInMonth(year, month, reader.number(2, 1, 31)));
    reader.require(hasHyphens && reader.isComplete());
    return midnightOf(year, month, 1);
}

/// Seconds since midnight. 24:00 ends the day, and a leap second counts as the one after it.
int readClock(Reader& reader) {
    const bool hasShortHour = reader.digitsAhead() == 1;
    int seconds = reader.shortNumber(0, 24) * secondsPerHour;
    const bool hasColons = reader.isAt(":");
    reader.require(hasColons || !hasShortHour);
    const auto goesOn = [&] { return hasColons ? reader.skip(":") : reader.digitsAhead() > 0; };
    if (goesOn()) {
        seconds += reader.number(2, 0, 59) * 60;
        if (goesOn()) {
            seconds += reader.number(2, 0, 60);
            if (reader.skip(".,"))
                reader.require(reader.skipDigits());
        }
    }
    reader.require(seconds <= secondsPerDay);
    return seconds;
}

std::optional<int> readZone(Reader& reader) {
    reader.skipBlanks();
    const std::string_view word = reader.word();
    const std::optional<int> offset = parseZoneWord(word);
    reader.require(word.empty() || offset.has_value());
    return offset;
}

WrittenTime readIso(Reader& reader) {
    const std::int64_t date = readIsoDate(reader);
    if (!reader.skip("Tt "))
        return {date, std::nullopt};
    const int clock = readClock(reader);
    return {date + clock, readZone(reader)};
}

/// "Nov  6 08:49:37 1994", which HTTP defines to be in UTC.
WrittenTime readAsctime(Reader& reader, int month) {
    reader.require(reader.skipBlanks());
    const int day = reader.shortNumber(1, 31);
    reader.require(reader.skipBlanks());
    const int clock = readClock(reader);
    reader.require(reader.skipBlanks());
    return {reader.existing(dateInMonth(reader.number(4, 0, 9999), month, day)) + clock, 0};
}

/// "Sun, 06 Nov 1994 08:49:37 GMT" and "Sunday, 06-Nov-94 08:49:37 GMT".
WrittenTime readInternetTime(Reader& reader) {
    if (reader.name(dayNames) > 0)
        reader.skip(",");
    reader.skipBlanks();
    if (const int month = reader.name(monthNames))
        return readAsctime(reader, month);
    const int day = reader.shortNumber(1, 31);
    const bool hasHyphens = reader.skip("-");
    reader.require(hasHyphens || reader.skipBlanks());
    const int month = reader.name(monthNames);
    reader.require(hasHyphens ? reader.skip("-") : reader.skipBlanks());
    const bool isShortYear = reader.digitsAhead() == 2;
    int year = reader.number(isShortYear ? 2 : 4, 0, 9999);
    if (isShortYear) // Mail turns the century at 50, and cookies at 70.
        year += year < (hasHyphens ? 70 : 50) ? 2000 : 1900;
    const std::int64_t date = reader.existing(dateInMonth(year, month, day));
    if (!reader.skipBlanks())
        return {date, std::nullopt};
    const int clock = readClock(reader);
    const std::optional<int> offset = readZone(reader);
    reader.skipBlanks();
    reader.skipComment();
    return {date + clock, offset};
}

} // namespace

std::optional<WrittenTime> parseStandardTime(std::string_view text) {
    Reader reader(text);
    const WrittenTime time = reader.digitsAhead() >= 4 ? readIso(reader) : readInternetTime(reader);
    return reader.isComplete() ? std::optional(time) : std::nullopt;
}

std::optional<int> parseOffset(std::string_view text) {
    Reader reader(text);
    reader.require(reader.skip("+-") && reader.digitsAhead() >= 2);
    const int seconds = readClock(reader);
    if (!reader.isComplete() || seconds >= secondsPerDay)
        return std::nullopt;
    return text.starts_with('-') ? -seconds : seconds;
}

std::optional<int> parseZoneWord(std::string_view word) {
    struct Zone {
        std::string_view name;
        int hours;
    };
    constexpr auto zones = std::to_array<Zone>({{"Z", 0},
                                                {"UT", 0},
                                                {"UTC", 0},
                                                {"GMT", 0},
                                                {"EST", -5},
                                                {"EDT", -4},
                                                {"CST", -6},
                                                {"CDT", -5},
                                                {"MST", -7},
                                                {"MDT", -6},
                                                {"PST", -8},
                                                {"PDT", -7}});
    for (const Zone& zone : zones)
        if (equalsIgnoringCase(word, zone.name))
            return zone.hours * secondsPerHour;
    return parseOffset(word);
}

std::string offsetText(int offset, std::string_view separator) {
    const int hours = std::abs(offset) / secondsPerHour;
    const int minutes = std::abs(offset) / 60 % 60;
    return concat(offset < 0 ? "-" : "+", hours / 10, hours % 10, separator, minutes / 10, minutes % 10);
}

} // namespace heitml
