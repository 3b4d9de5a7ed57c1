#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "runtime/print.hpp"
#include "support/numbers.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <optional>

namespace heitml {
namespace {

std::optional<double> numberIn(const Call& call) {
    if (call[0].isString())
        return parseNumber(scannedArgument(call, 0));
    if (call[0].isNull())
        return std::nullopt;
    if (!call[0].isNumber())
        call.reject(0, "a number or a string");
    return call[0].asNumber();
}

Value toReal(Call& call) {
    const std::optional<double> number = numberIn(call);
    return number ? Value::real(*number) : Value::null();
}

Value toInteger(Call& call) {
    const std::optional<double> number = numberIn(call);
    if (!number)
        return Value::null();
    const double whole = std::trunc(*number);
    if (whole >= std::numeric_limits<std::int32_t>::min() && whole <= std::numeric_limits<std::int32_t>::max())
        return Value::integer(static_cast<std::int32_t>(whole));
    // Strings come from visitors, and a page should need only one test for bad input.
    if (!call[0].isString())
        call.reject(0, "in the range of an integer");
    return Value::null();
}

Value toString(Call& call) {
    if (call[0].isString() && !call.has(1))
        return call[0];
    const std::string_view formatText = call.has(1) ? scannedArgument(call, 1) : "";
    const Format format = blamingParameter(call, "format", [&] { return Format::parse(formatText); });
    Sink text(call.heap.budget, Language::Plain);
    blamingParameter(call, "x", [&] { printValue(text, call[0], format); });
    return makeString(call.heap, text.view());
}

Value typeOf(Call& call) {
    return makeString(call.heap, call[0].typeName());
}

constexpr auto functions = std::to_array<Builtin>({
    {"real", "x", toReal},
    {"integer", "x", toInteger},
    {"string", "x, format?", toString},
    {"typeof", "x", typeOf},
});

} // namespace

BuiltinTable typeFunctions() {
    return functions;
}

} // namespace heitml
