#include "runtime/exact_numbers.hpp"

#include "support/bytes.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

namespace heitml {
namespace {

/// Of a finite number past 2^53, which is always whole.
std::string digitsOf(const Value& number) {
    if (isLongWholeNumber(number))
        return std::string(textOfNumber(number).view());
    std::array<char, longestWholePart> digits{};
    return {digits.data(),
            std::to_chars(digits.begin(), digits.end(), number.asReal(), std::chars_format::fixed, 0).ptr};
}

/// Empty for a real that is infinite and has no digits.
std::string plainDigitsOf(const Value& number) {
    if (!number.isReal())
        return std::string(textOfNumber(number).view());
    if (const auto kept = number.isExactReal() ? NumberSpelling::read(number.asExactReal().text()) : std::nullopt)
        return kept->plain();
    if (std::isinf(number.asReal()))
        return {};
    std::array<char, 2 * longestWholePart> digits{};
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), number.asReal(), std::chars_format::fixed).ptr};
}

/// Of an integer, or of a decimal that needs no text.
std::optional<Decimal> shortDecimalOf(const Value& number) {
    if (number.isInteger())
        return Decimal(number.asInteger());
    return number.isDecimal() && number.asDecimal().size == 0 ? std::optional(number.asDecimal().number) : std::nullopt;
}

std::partial_ordering compareWithDecimal(const Value& left, const Value& right) {
    if (const auto first = shortDecimalOf(left), second = shortDecimalOf(right); first && second)
        if (const std::optional<std::strong_ordering> order = first->compareQuickly(*second))
            return *order;
    if (const std::partial_ordering order = left.asNumber() <=> right.asNumber(); !std::is_eq(order))
        return order;
    const std::string first = plainDigitsOf(left);
    const std::string second = plainDigitsOf(right);
    if (first.empty() || second.empty())
        return first.empty() ? left.asReal() <=> 0.0 : 0.0 <=> right.asReal();
    return compareDigits(first, second);
}

} // namespace

Value makeInteger(Heap& heap, std::int64_t number) {
    if (heap.rules.wideIntegerValues || std::in_range<std::int32_t>(number))
        return makeInteger64(heap, number);
    if (number >= -largestExact && number <= largestExact)
        return Value::real(static_cast<double>(number));
    return makeExactReal(heap, NumberText(number).view());
}

Value makeExactReal(Heap& heap, std::string_view text) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    const double nearest = parseNumber(text).value_or(text.starts_with('-') ? -infinity : infinity);
    auto* const cell = new (heap.allocate(sizeof(ExactReal) + text.size()))
        ExactReal{{}, static_cast<std::uint32_t>(text.size()), nearest, &heap};
    copyBytes(reinterpret_cast<char*>(cell + 1), text);
    return Value::adopt(cell);
}

bool isLongWholeNumber(const Value& value) {
    return value.isWideInteger() ||
           (value.isExactReal() && value.asExactReal().text().find_first_of(".eE") == std::string_view::npos);
}

std::optional<std::int64_t> exactInteger(const Value& value) {
    if (value.isInteger())
        return value.asInteger();
    if (value.isExactReal())
        return parseInteger(value.asExactReal().text());
    if (value.isReal() && isWholePast32Bits(value.asReal()))
        return static_cast<std::int64_t>(value.asReal());
    return std::nullopt;
}

std::partial_ordering compareNumbers(const Value& left, const Value& right) {
    if (left.isInteger() && right.isInteger())
        return left.asInteger() <=> right.asInteger();
    if (left.isDecimal() || right.isDecimal())
        return compareWithDecimal(left, right);
    // Rounding keeps the order, so only a tie between large numbers needs their digits.
    const double nearest = left.asNumber();
    if (nearest != right.asNumber() || std::fabs(nearest) < static_cast<double>(largestExact) || std::isinf(nearest))
        return nearest <=> right.asNumber();
    const std::string first = digitsOf(nearest > 0 ? left : right);
    const std::string second = digitsOf(nearest > 0 ? right : left);
    return first.size() != second.size() ? first.size() <=> second.size() : first <=> second;
}

std::partial_ordering compareAmounts(const Value& left, const Value& right) {
    if (!left.isString() && !right.isString())
        return compareNumbers(left, right);
    if (!left.isString()) {
        const std::partial_ordering order = compareAmounts(right, left); // NOLINT(*-suspicious-call-argument)
        return std::is_lt(order)   ? std::partial_ordering::greater
               : std::is_gt(order) ? std::partial_ordering::less
                                   : order;
    }
    const std::string_view digits = left.asString().view();
    if (right.isString())
        return compareDigits(digits, right.asString().view());
    if (!right.isReal() || isLongWholeNumber(right))
        return compareDigits(digits, textOfNumber(right).view());
    const std::optional<double> nearest = parseNumber(digits);
    return nearest ? *nearest <=> right.asReal() : std::partial_ordering::unordered;
}

NumberText textOfNumber(const Value& number) {
    if (number.isDecimal()) {
        const DecimalCell& decimal = number.asDecimal();
        return decimal.size > 0 ? NumberText(decimal.text()) : NumberText(decimal.number);
    }
    if (number.isExactReal() && (isLongWholeNumber(number) || std::isinf(number.asReal())))
        return NumberText(number.asExactReal().text());
    return number.isInteger() ? NumberText(number.asInteger()) : NumberText(number.asReal());
}

} // namespace heitml
