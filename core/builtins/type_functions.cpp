#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "runtime/print.hpp"
#include "support/ascii.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>

namespace heitml {
namespace {

/// Decimal notation only: from_chars alone would take `nan` and `inf`, and refuse a `+`.
std::optional<double> parseNumber(std::string_view text) {
    text = trimSpace(text);
    const bool isNegative = text.starts_with('-');
    if (isNegative || text.starts_with('+'))
        text.remove_prefix(1);
    if (text.empty() || !(isDigit(text.front()) || text.front() == '.'))
        return std::nullopt;
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size())
        return std::nullopt;
    return isNegative ? -number : number;
}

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
