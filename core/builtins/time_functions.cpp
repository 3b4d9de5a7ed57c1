#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "builtins/request_time.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/ascii.hpp"

#include <array>
#include <cmath>
#include <ctime>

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
    {"year", &std::tm::tm_year, 1900},
    {"wday", &std::tm::tm_wday},
    {"yday", &std::tm::tm_yday},
    {"isdst", &std::tm::tm_isdst},
});

std::tm startOfEpoch() {
    std::tm time{};
    time.tm_year = 70;
    time.tm_mday = 1;
    time.tm_isdst = -1;
    return time;
}

/// With every field in its range, and the days of the week and the year worked out.
std::tm normalised(std::tm time) {
    const int daylightSaving = time.tm_isdst;
    timegm(&time);
    time.tm_isdst = daylightSaving;
    return time;
}

Value makeTime(Heap& heap, const std::tm& time) {
    Value result = makeObject(heap);
    for (const TimeField& field : timeFields)
        result.asObject().set(field.name, Value::wholeNumber(std::int64_t{time.*field.member} + field.offset));
    return result;
}

std::tm timeArgument(const Call& call, std::size_t index) {
    constexpr int largest = 1000000000;
    std::tm time = startOfEpoch();
    for (const TimeField& field : timeFields) {
        const Value* const value = call.object(index).find(field.name);
        if (value == nullptr || value->isNull())
            continue;
        if (!value->isInteger() || value->asInteger() > largest || value->asInteger() < -largest)
            call.fail(concat("the field '", field.name, "' of parameter 'tm' cannot be ", mention(*value)));
        time.*field.member = value->asInteger() - field.offset;
    }
    return time;
}

std::string textWithoutNul(const Call& call, std::size_t index) {
    if (scannedArgument(call, index).find('\0') != std::string_view::npos)
        call.reject(index, "text without NUL bytes");
    call.heap.budget.require(call.text(index).size());
    return std::string(call.text(index));
}

template <std::tm* (*convert)(const std::time_t*, std::tm*) noexcept>
Value splitTime(Call& call) {
    constexpr double furthest = 1e15;
    if (call.has(0) && !(std::fabs(call.number(0)) < furthest))
        call.reject(0, "a time in seconds");
    const std::time_t seconds = call.has(0) ? static_cast<std::time_t>(std::floor(call.number(0))) : std::time(nullptr);
    std::tm time{};
    convert(&seconds, &time);
    return makeTime(call.heap, time);
}

Value joinTime(Call& call) {
    std::tm time = timeArgument(call, 0);
    call.heap.budget.spend(1000);
    return Value::wholeNumber(std::mktime(&time));
}

Value difference(Call& call) {
    const double later = call.number(0);
    return Value::real(later - call.number(1));
}

Value formatTime(Call& call) {
    // The blank tells an empty result from one that does not fit.
    const std::string format = textWithoutNul(call, 0).insert(0, " ");
    std::tm time = normalised(timeArgument(call, 1));
    std::tm local = time;
    std::mktime(&local);
    time.tm_gmtoff = local.tm_gmtoff;
    time.tm_zone = local.tm_zone;
    const std::size_t room = 16 * format.size() + 256;
    call.heap.budget.require(room);
    call.heap.budget.spend(room);
    std::string text(room, '\0');
    const std::size_t size = std::strftime(text.data(), room, format.c_str(), &time);
    if (size == 0)
        call.reject(0, "a format without huge widths");
    return makeString(call.heap, std::string_view(text).substr(1, size - 1));
}

Value parseTime(Call& call) {
    const std::string format = textWithoutNul(call, 1);
    call.heap.budget.require(call.text(0).size());
    const std::string text(trimSpace(scannedArgument(call, 0)));
    std::tm time = startOfEpoch();
    if (strptime(text.c_str(), format.c_str(), &time) != text.c_str() + text.size())
        return Value::null();
    const std::tm real = normalised(time);
    return real.tm_mon == time.tm_mon ? makeTime(call.heap, real) : Value::null();
}

/// The digits `number / divisor % modulus` of a date or a time.
template <std::int32_t (*now)(const Host&), int divisor, int modulus, bool isText>
Value digitsOf(Call& call) {
    const std::int32_t number =
        call.has(0) ? static_cast<std::int32_t>(countArgument(call, 0)) : now(call.machine.host);
    const std::int32_t part = number / divisor % modulus;
    return isText ? makeString(call.heap, concat(part < 10 ? "0" : "", part)) : Value::integer(part);
}

constexpr auto functions = std::to_array<Builtin>({
    {"caltime", "", [](Call& /*call*/) { return Value::wholeNumber(std::time(nullptr)); }},
    {"localtime", "t?", splitTime<localtime_r>},
    {"gmtime", "t?", splitTime<gmtime_r>},
    {"mktime", "tm", joinTime},
    {"difftime", "a, b", difference},
    {"strftime", "format, tm", formatTime},
    {"strptime", "s, format", parseTime},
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
    return functions;
}

} // namespace heitml
