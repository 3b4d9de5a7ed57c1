#include "builtins/time/time_format.hpp"

#include "builtins/time/time_standards.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <ctime>
#include <limits>

namespace heitml {
namespace {

/// Such as `%s` or `%-10d`.
struct Conversion {
    std::size_t start;
    std::size_t end;
    /// What stands between the percent sign and the letter.
    std::string_view modifiers;
    char letter;
};

/// The first one at or after `from` that has one of these letters.
std::optional<Conversion> findConversion(std::string_view format, std::string_view letters, std::size_t from = 0) {
    for (std::size_t start = 0; (start = format.find('%', from)) != std::string_view::npos;) {
        const std::size_t last = format.find_first_not_of("_-^#:0123456789EO", start + 1);
        if (last == std::string_view::npos)
            break;
        from = last + 1;
        if (letters.find(format[last]) != std::string_view::npos)
            return Conversion{start, from, format.substr(start + 1, last - start - 1), format[last]};
    }
    return std::nullopt;
}

std::string paddedSeconds(std::int64_t instant, std::string_view modifiers) {
    constexpr std::size_t widest = 256;
    const std::size_t flagsEnd = std::min(modifiers.find_first_of("123456789"), modifiers.size());
    std::size_t width = 0;
    std::from_chars(modifiers.data() + flagsEnd, modifiers.data() + modifiers.size(), width);
    std::string text = concat(instant);
    const bool hasZeros = modifiers.substr(0, flagsEnd).ends_with('0');
    width = std::min(width, widest);
    return text.insert(hasZeros && instant < 0 ? 1 : 0, width - std::min(width, text.size()), hasZeros ? '0' : ' ');
}

/// The C library has no `%:z`, and would work out `%s` in the process's zone.
std::string withZoneFilledIn(Budget& budget, std::string_view format, std::int64_t wallTime, int offset) {
    std::string result;
    std::size_t done = 0;
    while (const std::optional<Conversion> found = findConversion(format, "sz", done)) {
        result += format.substr(done, found->start - done);
        if (found->letter == 's')
            result += paddedSeconds(wallTime - offset, found->modifiers);
        else if (found->modifiers == ":")
            result += offsetText(offset, ":");
        else
            result += format.substr(found->start, found->end - found->start);
        done = found->end;
        budget.require(2 * result.size());
    }
    return result.append(format.substr(done));
}

constexpr long noOffset = std::numeric_limits<long>::min();

/// Reads the start of the text into the fields, and gives the rest.
std::optional<std::string_view> scanStart(std::string_view text, std::string_view format, std::tm& fields) {
    // `%z` reads a colon anyway.
    std::string plainFormat;
    std::size_t done = 0;
    while (const std::optional<Conversion> found = findConversion(format, "z", done)) {
        plainFormat.append(format.substr(done, found->start - done)).append("%z");
        done = found->end;
    }
    plainFormat += format.substr(done);
    const std::string terminated(text);
    const char* const end = strptime(terminated.c_str(), plainFormat.c_str(), &fields);
    return end != nullptr ? std::optional(text.substr(static_cast<std::size_t>(end - terminated.c_str())))
                          : std::nullopt;
}

/// Takes the text up to the end of what `%s` stands for.
std::optional<std::int64_t> takeInstant(std::string_view& text, std::string_view formatBefore, std::tm& fields) {
    constexpr std::int64_t furthest = 1'000'000'000'000'000;
    const std::optional<std::string_view> rest = scanStart(text, formatBefore, fields);
    if (!rest)
        return std::nullopt;
    std::int64_t instant = 0;
    const auto [end, error] = std::from_chars(rest->data(), rest->data() + rest->size(), instant);
    text = rest->substr(static_cast<std::size_t>(end - rest->data()));
    return error == std::errc() && instant > -furthest && instant < furthest ? std::optional(instant) : std::nullopt;
}

/// Whether the format's own text ends with this word, after a time of day.
bool endsWithWord(std::string_view format, std::string_view word) {
    if (!format.ends_with(word))
        return false;
    format.remove_suffix(word.size());
    const bool endsWithLetter = !format.empty() && isLetter(format.back());
    const bool endsWithConversion = format.size() > 1 && format[format.size() - 2] == '%';
    return !format.ends_with('%') && (!endsWithLetter || endsWithConversion) && findConversion(format, "HIklRrTXc");
}

/// What stands in the text where the format has `%Z`.
std::string findZoneWord(std::string_view text, std::string_view format) {
    const std::optional<Conversion> name = findConversion(format, "Z");
    if (!name)
        return {};
    std::tm ignored{};
    const std::string_view rest = trimSpace(scanStart(text, format.substr(0, name->start), ignored).value_or(""));
    return {rest.begin(), std::ranges::find_if(rest, isSpace)};
}

} // namespace

std::optional<std::string> formatWallTime(Budget& budget, std::string_view format, std::int64_t wallTime,
                                          const ClockSetting& setting) {
    std::tm fields = fieldsOf(wallTime);
    fields.tm_isdst = setting.isDaylightSaving ? 1 : 0;
    fields.tm_gmtoff = setting.offset;
    fields.tm_zone = setting.abbreviation.c_str();
    // The blank tells an empty result from one that does not fit.
    const std::string filled = withZoneFilledIn(budget, format, wallTime, setting.offset).insert(0, " ");
    const std::size_t room = 16 * filled.size() + 256;
    budget.require(room);
    budget.spend(room);
    std::string text(room, '\0');
    const std::size_t size = std::strftime(text.data(), room, filled.c_str(), &fields);
    return size > 0 ? std::optional(text.substr(1, size - 1)) : std::nullopt;
}

bool claimsUtc(std::string_view format) {
    return endsWithWord(format, "Z") || endsWithWord(format, "GMT") || endsWithWord(format, "UTC");
}

std::optional<ScannedTime> scanTime(std::string_view text, std::string_view format) {
    ScannedTime time;
    std::tm fields = fieldsOf(0);
    fields.tm_gmtoff = noOffset;
    if (const std::optional<Conversion> seconds = findConversion(format, "s")) {
        time.instant = takeInstant(text, format.substr(0, seconds->start), fields);
        format.remove_prefix(seconds->end);
        if (!time.instant)
            return std::nullopt;
    }
    if (scanStart(text, format, fields) != "")
        return std::nullopt;
    time.wallTime = wallTimeOf(fields);
    fields.tm_sec = 0; // A leap second may end a month.
    if (fieldsOf(wallTimeOf(fields)).tm_mon != fields.tm_mon)
        return std::nullopt;
    time.zoneWord = findZoneWord(text, format);
    if (fields.tm_gmtoff != noOffset) {
        if (std::labs(fields.tm_gmtoff) >= secondsPerDay)
            return std::nullopt;
        time.offset = static_cast<int>(fields.tm_gmtoff);
    } else if (endsWithWord(format, "Z") || parseZoneWord(time.zoneWord) == 0) {
        time.offset = 0;
    } else if (claimsUtc(format)) {
        time.zoneWord = "UTC";
    }
    return time;
}

} // namespace heitml
