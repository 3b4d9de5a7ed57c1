#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "builtins/request_time.hpp"
#include "builtins/time/time_format.hpp"
#include "builtins/time/time_standards.hpp"
#include "builtins/time/time_zone.hpp"
#include "runtime/class.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <map>
#include <optional>
#include <string>

namespace heitml {
namespace {

struct TimeField {
    std::string_view name;
    int std::tm::*member;
    /// Added to C's value.
    int offset = 0;
};

constexpr auto timeFields = std::to_array<TimeField>({
    {"sec", &std::tm::tm_sec},
    {"min", &std::tm::tm_min},
    {"hour", &std::tm::tm_hour},
    {"mday", &std::tm::tm_mday},
    {"mon", &std::tm::tm_mon},
    {"year", &std::tm::tm_year, firstYearOfC},
    {"wday", &std::tm::tm_wday},
    {"yday", &std::tm::tm_yday},
    {"isdst", &std::tm::tm_isdst},
});

/// About 30 million years, so that every year fits a `tm`.
constexpr double furthestTime = 1e15;
constexpr std::size_t stepsOfAConversion = 300;

/// The offset that a `tm` has besides its nine fields. It is kept as a class without a name, whose key tells it,
/// because a class goes with an object into copies and sessions and does not show among its fields.
class OffsetMark final : public Class {
public:
    /// A parsed offset also binds mktime.
    enum class Kind : std::uint8_t { Parsed, Shown };

    explicit OffsetMark(std::string_view storedKey) : Class({}), keyText_(storedKey) { key = keyText_; }
    OffsetMark(const OffsetMark&) = delete;
    OffsetMark& operator=(const OffsetMark&) = delete;

    static const Class* get(Host& host, Kind kind, int offset) {
        struct Marks final : Part {
            std::map<std::string, OffsetMark> byKey;
        };
        const std::string text = concat(prefixOf(kind), offset);
        return &host.state<Marks>().byKey.try_emplace(text, text).first->second;
    }
    static std::optional<int> find(const Object& object, Kind kind) {
        const std::string_view text = object.objectClass() != nullptr ? object.objectClass()->key : "";
        const std::string_view prefix = prefixOf(kind);
        int offset = 0;
        if (!text.starts_with(prefix) ||
            std::from_chars(text.data() + prefix.size(), text.data() + text.size(), offset).ec != std::errc() ||
            offset <= -secondsPerDay || offset >= secondsPerDay)
            return std::nullopt;
        return offset;
    }

private:
    /// Stored sessions hold these.
    static std::string_view prefixOf(Kind kind) { return kind == Kind::Parsed ? "tm parsed " : "tm shown "; }

    std::string keyText_;
};

Value makeFields(Heap& heap, const std::tm& time, const Class* mark = nullptr) {
    Value result = makeObject(heap, mark);
    for (const TimeField& field : timeFields)
        result.asObject().set(field.name, Value::integer(time.*field.member + field.offset));
    return result;
}

std::tm fieldsArgument(const Call& call, std::size_t index) {
    constexpr int largest = 1000000000;
    std::tm time = fieldsOf(0);
    time.tm_isdst = -1;
    for (const TimeField& field : timeFields) {
        const Value* const value = call.object(index).find(field.name);
        if (value == nullptr || value->isNull())
            continue;
        if (!value->isInteger() || std::fabs(value->asNumber()) > largest)
            call.fail(concat("the field '", field.name, "' of parameter 'tm' cannot be ", mention(*value)));
        time.*field.member = value->asSmallInteger() - field.offset;
    }
    return time;
}

std::int64_t secondsArgument(const Call& call, std::size_t index) {
    if (!(std::fabs(call.number(index)) < furthestTime))
        call.reject(index, "a time in seconds");
    const auto whole = static_cast<std::int64_t>(call.number(index));
    return static_cast<double>(whole) > call.number(index) ? whole - 1 : whole;
}

std::string_view formatArgument(const Call& call, std::size_t index) {
    if (scannedArgument(call, index).find('\0') != std::string_view::npos)
        call.reject(index, "text without NUL bytes");
    return call.text(index);
}

TimeZone localZone(const Call& call) {
    call.heap.budget.spend(stepsOfAConversion);
    return TimeZone::local(call.machine.host);
}

TimeZone zoneArgument(const Call& call, std::size_t index) {
    if (!call.has(index))
        return localZone(call);
    const std::string_view name = scannedArgument(call, index);
    call.heap.budget.spend(stepsOfAConversion);
    try {
        return blamingParameter(call, "zone", [&] { return TimeZone::named(call.machine.host, name); });
    } catch (const Failure&) {
        call.heap.budget.checkTime(); // The search for a suggestion is slow, and a page may catch this in a loop.
        throw;
    }
}

Value makeLocalFields(const Call& call, std::int64_t instant) {
    const TimeZone zone = localZone(call);
    const std::tm fields = zone.fieldsAt(instant);
    // When a zone moves its standard time back, `isdst` cannot tell the repeated hour from the first.
    const int offset = zone.at(instant).offset;
    const bool isEvident = zone.settingFor(instant + offset, fields.tm_isdst).offset == offset;
    return makeFields(call.heap, fields,
                      isEvident ? nullptr : OffsetMark::get(call.machine.host, OffsetMark::Kind::Shown, offset));
}

std::int64_t secondsOrNow(const Call& call) {
    return call.has(0) ? secondsArgument(call, 0) : std::time(nullptr);
}

Value splitLocalTime(Call& call) {
    return makeLocalFields(call, secondsOrNow(call));
}

Value splitUniversalTime(Call& call) {
    return makeFields(call.heap, fieldsOf(secondsOrNow(call)),
                      OffsetMark::get(call.machine.host, OffsetMark::Kind::Shown, 0));
}

Value joinTime(Call& call) {
    const std::tm fields = fieldsArgument(call, 0);
    if (const std::optional<int> offset = OffsetMark::find(call.object(0), OffsetMark::Kind::Parsed))
        return makeInteger(call.heap, wallTimeOf(fields) - *offset);
    call.heap.budget.spend(1000);
    return makeInteger(call.heap, localZone(call).makeTime(fields));
}

Value difference(Call& call) {
    const double later = call.number(0);
    return Value::real(later - call.number(1));
}

Value makeFormatted(const Call& call, std::size_t formatIndex, std::int64_t wallTime, const ClockSetting& setting) {
    const std::optional<std::string> text =
        formatWallTime(call.heap.budget, formatArgument(call, formatIndex), wallTime, setting);
    if (!text)
        call.reject(formatIndex, "a format without huge widths");
    return makeString(call.heap, *text);
}

Value formatFields(Call& call) {
    const std::tm fields = fieldsArgument(call, 1);
    const std::int64_t wallTime = wallTimeOf(fields);
    for (const OffsetMark::Kind kind : {OffsetMark::Kind::Parsed, OffsetMark::Kind::Shown})
        if (const std::optional<int> offset = OffsetMark::find(call.object(1), kind))
            return makeFormatted(call, 0, wallTime, TimeZone::fixed(*offset).at(0));
    return makeFormatted(call, 0, wallTime, localZone(call).settingFor(wallTime, fields.tm_isdst));
}

Value formatTime(Call& call) {
    const std::int64_t instant = secondsArgument(call, 0);
    const bool isLabelledUtc = claimsUtc(call.text(1));
    const ClockSetting setting =
        isLabelledUtc && !call.has(2) ? ClockSetting{0, false, "UTC"} : zoneArgument(call, 2).at(instant);
    if (isLabelledUtc && setting.offset != 0)
        call.fail("the format ends with a word for UTC, but the zone is another", "write %:z or %Z for the zone's own");
    return makeFormatted(call, 1, instant + setting.offset, setting);
}

/// Reads the first argument by the format in the second.
std::optional<ScannedTime> scanArguments(const Call& call) {
    const std::string_view format = formatArgument(call, 1);
    call.heap.budget.require(2 * (call.text(0).size() + format.size()));
    call.heap.budget.spend(call.text(0).size() + format.size());
    return scanTime(trimUnicodeSpace(call.text(0)), format);
}

Value parseFields(Call& call) {
    const std::optional<ScannedTime> time = scanArguments(call);
    if (!time)
        return Value::null();
    if (time->instant && !time->offset)
        return makeLocalFields(call, *time->instant);
    std::tm fields = fieldsOf(time->instant ? *time->instant + time->offset.value_or(0) : time->wallTime);
    fields.tm_isdst = -1;
    return makeFields(call.heap, fields,
                      time->offset ? OffsetMark::get(call.machine.host, OffsetMark::Kind::Parsed, *time->offset)
                                   : nullptr);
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
    const std::optional<ScannedTime> time = scanArguments(call);
    if (!time)
        return std::nullopt;
    if (time->instant)
        return WrittenTime{*time->instant, 0};
    // The C library would take the 26 of a spreadsheet's date for a year of antiquity.
    if (const int year = fieldsOf(time->wallTime).tm_year + 1900;
        year < 100 && call.text(0).find(concat("00", year / 10, year % 10)) == std::string_view::npos)
        return std::nullopt;
    if (time->offset || time->zoneWord.empty())
        return WrittenTime{time->wallTime, time->offset};
    const std::optional<int> offset = offsetOfWord(zone, *time);
    return offset ? std::optional(WrittenTime{time->wallTime, offset}) : std::nullopt;
}

Value parseTime(Call& call) {
    const TimeZone zone = zoneArgument(call, 2);
    call.heap.budget.spend(call.text(0).size());
    const std::optional<WrittenTime> time =
        call.has(1) ? parseByFormat(call, zone) : parseStandardTime(trimUnicodeSpace(call.text(0)));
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

/// The digits `number / divisor % modulus` of a date or a time.
template <std::int32_t (*now)(Host&), int divisor, int modulus, bool isText>
Value digitsOf(Call& call) {
    const std::int32_t number =
        call.has(0) ? static_cast<std::int32_t>(countArgument(call, 0)) : now(call.machine.host);
    const std::int32_t part = number / divisor % modulus;
    return isText ? makeString(call.heap, concat(part < 10 ? "0" : "", part)) : Value::integer(part);
}

constexpr auto timeTable = std::to_array<Builtin>({
    {"caltime", "", [](Call& call) { return makeInteger(call.heap, std::time(nullptr)); }},
    {"localtime", "t?", splitLocalTime},
    {"gmtime", "t?", splitUniversalTime},
    {"mktime", "tm", joinTime},
    {"difftime", "a, b", difference},
    {"strftime", "format, tm", formatFields},
    {"strptime", "s, format", parseFields},
    {"formattime", "t, format, zone?", formatTime},
    {"parsetime", "s, format?, zone?", parseTime},
    {"addtime", "t, days?, months?, years?, zone?", addTime},
    {"year", "date?", digitsOf<requestDate, 10000, 1000000, false>},
    {"year$", "date?", digitsOf<requestDate, 10000, 1000000, true>},
    {"year2", "date?", digitsOf<requestDate, 10000, 100, false>},
    {"year2$", "date?", digitsOf<requestDate, 10000, 100, true>},
    {"month", "date?", digitsOf<requestDate, 100, 100, false>},
    {"month$", "date?", digitsOf<requestDate, 100, 100, true>},
    {"day", "date?", digitsOf<requestDate, 1, 100, false>},
    {"day$", "date?", digitsOf<requestDate, 1, 100, true>},
    {"hour", "time?", digitsOf<requestTime, 10000000, 1000, false>},
    {"hour$", "time?", digitsOf<requestTime, 10000000, 1000, true>},
    {"minute", "time?", digitsOf<requestTime, 100000, 100, false>},
    {"minute$", "time?", digitsOf<requestTime, 100000, 100, true>},
    {"sec", "time?", digitsOf<requestTime, 1000, 100, false>},
    {"sec$", "time?", digitsOf<requestTime, 1000, 100, true>},
});

} // namespace

BuiltinTable timeFunctions() {
    return timeTable;
}

} // namespace heitml
