// The functions on Unix seconds.
#include "builtins/groups.hpp"
#include "builtins/time/time_arguments.hpp"
#include "builtins/time/time_format.hpp"
#include "builtins/time/time_standards.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <ctime>
#include <optional>
#include <string>

namespace heitml {
namespace {

Value difference(Call& call) {
    const double later = call.number(0);
    return Value::real(later - call.number(1));
}

Value formatTime(Call& call) {
    const std::int64_t instant = secondsArgument(call, 0);
    const bool isLabelledUtc = !utcLabelOf(formatArgument(call, 1)).empty();
    const ClockSetting setting =
        isLabelledUtc && !call.has(2) ? ClockSetting{0, false, "UTC"} : zoneArgument(call, 2).at(instant);
    if (isLabelledUtc && setting.offset != 0)
        call.fail("the format ends with a word for UTC, but the zone is another", "write %:z or %Z for the zone's own");
    return makeFormatted(call, 1, instant + setting.offset, setting);
}

/// Abbreviations are not unique, so the zone's own come before the American ones that mail defines.
std::optional<int> offsetOfWord(const TimeZone& zone, const ScannedTime& time) {
    for (const int daylightSaving : {1, 0})
        if (const ClockSetting setting = zone.settingFor(time.wallTime, daylightSaving);
            setting.abbreviation == time.zoneWord)
            return setting.offset;
    return parseZoneWord(time.zoneWord);
}

std::optional<WrittenTime> parseByFormat(const Call& call, const TimeZone& zone) {
    const std::optional<ScannedTime> time = scanArguments(call, zone);
    if (const std::string fault = faultOfTimeFormat(call.text(1)); !fault.empty())
        call.fail(concat("parameter 'format': ", fault));
    if (!time || time->contradictsItself || time->isAbridged)
        return std::nullopt;
    if (time->instant)
        return WrittenTime{*time->instant, 0};
    if (time->offset || time->zoneWord.empty())
        return WrittenTime{time->wallTime, time->offset};
    const std::optional<int> offset = offsetOfWord(zone, *time);
    return offset ? std::optional(WrittenTime{time->wallTime, offset}) : std::nullopt;
}

Value parseTime(Call& call) {
    const TimeZone zone = zoneArgument(call, 2);
    call.heap.budget.spend(call.text(0).size());
    call.heap.budget.require(call.text(0).size());
    const std::optional<WrittenTime> time =
        call.has(1) ? parseByFormat(call, zone) : parseStandardTime(withPlainBlanks(trimUnicodeSpace(call.text(0))));
    if (!time)
        return Value::null();
    return makeInteger(call.heap, time->offset ? time->wallTime - *time->offset : zone.instantOf(time->wallTime));
}

Value addTime(Call& call) {
    const auto amount = [&](std::size_t index) -> std::int64_t { return call.has(index) ? call.integer(index) : 0; };
    const std::int64_t instant = secondsArgument(call, 0);
    const std::int64_t days = amount(1);
    const std::int64_t months = amount(2) + 12 * amount(3);
    const TimeZone zone = zoneArgument(call, 4);
    if (days == 0 && months == 0) // A repeated hour would not come back from the calendar.
        return makeInteger(call.heap, instant);

    constexpr std::int64_t furthestYear = 30'000'000;
    std::tm fields = zone.fieldsAt(instant);
    const std::int64_t month = fields.tm_mon + months;
    fields.tm_mon = static_cast<int>((month % 12 + 12) % 12);
    const std::int64_t year = fields.tm_year + (month - fields.tm_mon) / 12;
    if (std::abs(year + days / 365) > furthestYear)
        call.fail(concat("the result is more than ", furthestYear, " years away"));
    fields.tm_year = static_cast<int>(year);
    fields.tm_mday = std::min(fields.tm_mday, daysInMonth(year + firstYearOfC, fields.tm_mon + 1));
    return makeInteger(call.heap, zone.instantOf(wallTimeOf(fields) + days * secondsPerDay));
}

/// The day since 1970 that the zone's calendar shows, at a time or at what a text says in a standard form.
std::int64_t dayArgument(const Call& call, std::size_t index, const TimeZone& zone) {
    const auto wallTimeAt = [&](std::int64_t instant) { return instant + zone.at(instant).offset; };
    const auto dayOf = [](std::int64_t wall) { return wall / secondsPerDay - (wall % secondsPerDay < 0 ? 1 : 0); };
    if (!call[index].isString())
        return dayOf(wallTimeAt(secondsArgument(call, index)));
    call.heap.budget.spend(call.text(index).size());
    call.heap.budget.require(call.text(index).size());
    const std::optional<WrittenTime> time = parseStandardTime(withPlainBlanks(trimUnicodeSpace(call.text(index))));
    if (!time)
        call.reject(index, R"(a time, or a date such as "2027-01-31")");
    return dayOf(time->offset ? wallTimeAt(time->wallTime - *time->offset) : time->wallTime);
}

Value daysBetween(Call& call) {
    const TimeZone zone = zoneArgument(call, 2);
    const std::int64_t first = dayArgument(call, 0, zone);
    return makeInteger(call.heap, dayArgument(call, 1, zone) - first);
}

constexpr auto timeTable = std::to_array<Builtin>({
    {"caltime", "", [](Call& call) { return makeInteger(call.heap, std::time(nullptr)); }},
    {"difftime", "a, b", difference},
    {"formattime", "t, format, zone?", formatTime},
    {"parsetime", "s, format?, zone?", parseTime},
    {"addtime", "t, days?, months?, years?, zone?", addTime},
    {"daysbetween", "start, end, zone?", daysBetween},
});

} // namespace

BuiltinTable timeFunctions() {
    return timeTable;
}

} // namespace heitml
