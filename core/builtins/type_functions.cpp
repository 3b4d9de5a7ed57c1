#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/print.hpp"
#include "support/ascii.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>

namespace heitml {
namespace {

std::string_view numberArgument(const Call& call) {
    if (!call[0].isString())
        call.reject(0, "a number or a string");
    return trimUnicodeSpace(scannedArgument(call, 0));
}

Value toReal(Call& call) {
    if (call[0].isNull() || call[0].isReal())
        return call[0];
    if (call[0].isDecimal() && std::isinf(call[0].asNumber()))
        call.reject(0, "in the range of a real");
    const std::optional<double> number = call[0].isNumber() ? call[0].asNumber() : parseNumber(numberArgument(call));
    return number ? Value::real(*number) : Value::null();
}

Value decimalOf(Call& call) {
    if (call[0].isNull())
        return call[0];
    if (call[0].isNumber())
        return blamingFunction(call, [&] { return toDecimal(call.heap, call[0]); });
    Value decimal = parseDecimal(call.heap, numberArgument(call));
    return decimal.isUndefined() ? Value::null() : decimal;
}

/// What a number has before its decimal point. It is cut from the text, since a real would round the last digits.
std::optional<std::int64_t> wholePartOf(std::string_view text) {
    if (const std::optional<std::int64_t> plain = parseInteger(text))
        return plain;
    const std::optional<double> number = parseNumber(text);
    if (!number)
        return std::nullopt;
    // Only a whole real can have been rounded to another whole part.
    if (const auto whole = truncateToInteger(*number); whole && (*whole == 0 || static_cast<double>(*whole) != *number))
        return whole;
    const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
    const std::size_t point = std::min(text.find('.'), mark);
    const std::int64_t exponent = mark < text.size() ? parseInteger(text.substr(mark + 1)).value_or(0) : 0;
    std::string digits = concat(text.substr(0, point), text.substr(0, mark).substr(std::min(point + 1, mark)));
    digits.resize(static_cast<std::size_t>(static_cast<std::int64_t>(point) + exponent), '0');
    return std::ranges::any_of(digits, isDigit) ? parseInteger(digits) : 0;
}

std::optional<std::int64_t> wholePartOfArgument(const Call& call) {
    const Value& value = call[0];
    if (value.isPlainReal())
        return truncateToInteger(value.asReal());
    if (value.isExactReal())
        return wholePartOf(value.asExactReal().text());
    if (value.isDecimal())
        return parseInteger(textOfNumber(roundDecimal(value, 0, Rounding::TowardsZero)).view());
    return call.rules().integerNeedsDigits ? parseInteger(numberArgument(call)) : wholePartOf(numberArgument(call));
}

Value toInteger(Call& call) {
    if (call[0].isNull() || call[0].isInteger())
        return call[0];
    const std::optional<std::int64_t> whole = wholePartOfArgument(call);
    if (Value integer = whole ? makeInteger(call.heap, *whole) : Value(); integer.isInteger())
        return integer;
    // Strings come from visitors, and a page should need only one test for bad input.
    if (!call[0].isString())
        call.reject(0, "in the range of an integer");
    return Value::null();
}

Value toString(Call& call) {
    if (call[0].isString() && !call.has(1))
        return unchangedText(call, 0);
    const std::string_view formatText = call.has(1) ? scannedArgument(call, 1) : "";
    const Format format = blamingParameter(call, "format", [&] { return Format::parse(formatText); });
    // The edition decides how wide a negative number is in hexadecimal. It is only in print that null is nothing.
    Sink text(call.heap.budget, Language::Plain, call[0].isNumber() ? call.heap.rules : Rules());
    blamingParameter(call, "x", [&] { printValue(text, call[0], format); });
    return makeString(call.heap, text.view());
}

Value typeOf(Call& call) {
    return makeString(call.heap, call[0].typeName());
}

constexpr auto typeTable = std::to_array<Builtin>({
    {"real", "x", toReal},
    {"integer", "x", toInteger},
    {"decimal", "x", decimalOf},
    {"string", "x, format?", toString},
    {"typeof", "x", typeOf},
});

} // namespace

BuiltinTable typeFunctions() {
    return typeTable;
}

} // namespace heitml
