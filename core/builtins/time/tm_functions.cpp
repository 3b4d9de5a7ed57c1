// The functions that work as C's do, on a time that is split into fields.
#include "builtins/groups.hpp"
#include "builtins/time/time_arguments.hpp"
#include "runtime/class.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <ctime>
#include <map>
#include <optional>
#include <string>
#include <utility>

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

/// A field that is missing counts as that of 1970, so one under its everyday name would be passed over.
void warnOfMisnamedFields(const Call& call, const Object& fields) {
    using Names = std::pair<std::string_view, std::string_view>;
    for (const auto& [everyday, own] :
         {Names("month", "mon"), Names("day", "mday"), Names("minute", "min"), Names("second", "sec")})
        if (fields.find(own) == nullptr && fields.find(everyday) != nullptr)
            call.machine.host.warn(concat(call.builtin().name, ": the field '", everyday,
                                          "' is ignored, since a tm calls it '", own, "'",
                                          own == "mon" ? ", and counts it from 0" : ""));
}

std::tm fieldsArgument(const Call& call, std::size_t index) {
    constexpr int largest = 1000000000;
    warnOfMisnamedFields(call, call.object(index));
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

Value formatFields(Call& call) {
    const std::tm fields = fieldsArgument(call, 1);
    const std::int64_t wallTime = wallTimeOf(fields);
    for (const OffsetMark::Kind kind : {OffsetMark::Kind::Parsed, OffsetMark::Kind::Shown})
        if (const std::optional<int> offset = OffsetMark::find(call.object(1), kind))
            return makeFormatted(call, 0, wallTime, TimeZone::fixed(*offset).at(0));
    return makeFormatted(call, 0, wallTime, localZone(call).settingFor(wallTime, fields.tm_isdst));
}

/// Old pages rely on C's lenience, so what parsetime refuses is only warned of.
Value parseFields(Call& call) {
    const std::optional<ScannedTime> time = scanArguments(call, localZone(call));
    if (const std::string fault = faultOfTimeFormat(call.text(1)); !fault.empty())
        call.machine.host.warn(concat("strptime: parameter 'format': ", fault));
    else if (time && time->contradictsItself)
        call.machine.host.warn(concat("strptime: the parts of ", quote(call.text(0)), " contradict each other"));
    if (!time)
        return Value::null();
    if (time->instant && !time->offset)
        return makeLocalFields(call, *time->instant);
    std::tm fields = fieldsOf(time->wallTime);
    fields.tm_isdst = -1;
    return makeFields(call.heap, fields,
                      time->offset ? OffsetMark::get(call.machine.host, OffsetMark::Kind::Parsed, *time->offset)
                                   : nullptr);
}

constexpr auto tmTable = std::to_array<Builtin>({
    {"localtime", "t?", splitLocalTime},
    {"gmtime", "t?", splitUniversalTime},
    {"mktime", "tm", joinTime},
    {"strftime", "format, tm", formatFields},
    {"strptime", "s, format", parseFields},
});

} // namespace

BuiltinTable tmFunctions() {
    return tmTable;
}

} // namespace heitml
