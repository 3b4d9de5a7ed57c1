#include "builtins/time/time_arguments.hpp"

#include "builtins/arguments.hpp"
#include "builtins/time/time_format.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <cmath>

namespace heitml {
namespace {

constexpr std::size_t stepsOfAConversion = 300;

} // namespace

std::int64_t secondsArgument(const Call& call, std::size_t index) {
    if (call[index].isString())
        call.fail(concat("a time must be a number of seconds, not ", mention(call[index])),
                  R"(parsetime(text) reads a date, and formattime(t, "%F") writes one)");
    if (!(std::fabs(call.number(index)) < static_cast<double>(furthestTime)))
        call.reject(index, "a time in seconds, less than the limit of 10^15 away from 1970");
    const auto whole = static_cast<std::int64_t>(call.number(index));
    return static_cast<double>(whole) > call.number(index) ? whole - 1 : whole;
}

std::string_view formatArgument(const Call& call, std::size_t index) {
    if (scannedArgument(call, index).find('\0') != std::string_view::npos)
        call.reject(index, "text without NUL bytes");
    const std::string_view format = call.text(index);
    if (call.rules().mistakenArgumentsFail && format.find('%') == std::string_view::npos &&
        std::ranges::any_of(format, isLetter))
        call.fail(concat("the time format ", quote(format), " has no '%', so it is only text"),
                  R"(each part starts with '%', as in "%d.%m.%Y %H:%M:%S")");
    return format;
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

Value makeFormatted(const Call& call, std::size_t formatIndex, std::int64_t wallTime, const ClockSetting& setting) {
    const std::string_view format = formatArgument(call, formatIndex);
    return blamingParameter(call, "format", [&] {
        return makeString(call.heap, formatWallTime(call.heap.budget, format, wallTime, setting));
    });
}

std::optional<ScannedTime> scanArguments(const Call& call, const TimeZone& zone) {
    constexpr std::size_t stepsOfAFormatByte = 20;
    const std::string_view format = formatArgument(call, 1);
    call.heap.budget.spend(call.text(0).size() + stepsOfAFormatByte * format.size());
    return scanTime(trimUnicodeSpace(call.text(0)), format, zone);
}

} // namespace heitml
