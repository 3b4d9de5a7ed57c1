#include "runtime/decimals.hpp"

#include "output/decimal_digits.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/bytes.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <new>
#include <optional>
#include <string>

namespace heitml {
namespace {

Value makeDecimalWithText(Heap& heap, Decimal number, std::string_view text) {
    heap.budget.spend(text.size());
    auto* const cell = new (heap.allocate(sizeof(DecimalCell) + text.size()))
        DecimalCell{{}, static_cast<std::uint32_t>(text.size()), number, &heap};
    copyBytes(reinterpret_cast<char*>(cell + 1), text);
    return Value::adopt(cell);
}

[[gnu::noinline]] Value makeDecimalWithZeros(Heap& heap, Decimal number) {
    std::string text(number.roomForText(), '\0');
    return makeDecimalWithText(heap, number, {text.data(), number.write(text.data())});
}

[[gnu::always_inline]] inline Decimal operandOf(Heap& heap, const Value& number) {
    if (number.isDecimal())
        return number.asDecimal().number;
    return number.isInteger() ? Decimal(number.asInteger()) : toDecimal(heap, number).asDecimal().number;
}

} // namespace

Value makeDecimal(Heap& heap, Decimal number) {
    if (!number.isShort()) [[unlikely]]
        return makeDecimalWithZeros(heap, number);
    return Value::adopt(new (heap.allocate(sizeof(DecimalCell))) DecimalCell{{}, 0, number, &heap});
}

Value parseDecimal(Heap& heap, std::string_view text) {
    heap.budget.spend(text.size());
    const std::optional<NumberSpelling> spelling = NumberSpelling::read(text);
    if (!spelling)
        return {};
    bool isExact = false;
    const Decimal number = Decimal::nearest(*spelling, isExact);
    if (isExact)
        return makeDecimal(heap, number);
    heap.budget.require(3 * text.size());
    return makeDecimalWithText(heap, number, spelling->plain());
}

Value parsePlainDecimal(Heap& heap, std::string_view text) {
    heap.budget.spendOnBytes(text.size());
    const std::optional<NumberSpelling> spelling = NumberSpelling::read(text);
    return spelling && !spelling->exponent && !text.ends_with('.') ? parseDecimal(heap, text) : Value();
}

Value toDecimal(Heap& heap, const Value& number) {
    if (number.isDecimal())
        return number;
    if (number.isInteger())
        return makeDecimal(heap, Decimal(number.asInteger()));
    Value decimal = number.isExactReal() ? parseDecimal(heap, number.asExactReal().text())
                                         : parseDecimal(heap, NumberText(number.asReal()).view());
    if (decimal.isUndefined())
        fail(concat("no decimal can hold the real ", textOfNumber(number).view().substr(0, longestWholePart)));
    return decimal;
}

void calculateDecimals(Heap& heap, Value& target, Arithmetic operation, const Value& left, const Value& right) {
    const Decimal first = operandOf(heap, left);
    const Decimal second = operandOf(heap, right);
    // A remainder is found by long division, with a round for every few digits between the two exponents.
    if (operation == Arithmetic::Modulo)
        heap.budget.spend(static_cast<std::size_t>(std::max(first.exponent() - second.exponent(), 0)));
    const Decimal result = operation == Arithmetic::Add        ? first + second
                           : operation == Arithmetic::Multiply ? first * second
                           : operation == Arithmetic::Subtract ? first - second
                           : operation == Arithmetic::Divide   ? first / second
                                                               : first % second;
    // A running total is the only owner of its cell.
    if (target.isDecimal() && target.asCell().references == 1 && target.asDecimal().size == 0 && result.isShort())
        static_cast<DecimalCell&>(target.asCell()).number = result;
    else
        target = makeDecimal(heap, result);
}

Value divideToWhole(Heap& heap, const Value& left, const Value& right) {
    const Decimal quotient = divideTowardsZero(operandOf(heap, left), operandOf(heap, right));
    return roundDecimal(makeDecimal(heap, quotient), 0, Rounding::TowardsZero);
}

Value spellOutDecimal(const Value& decimal) {
    const DecimalCell& cell = decimal.asDecimal();
    return cell.size > 0 ? decimal : makeDecimalWithText(*cell.heap, cell.number, textOfNumber(decimal).view());
}

bool isNegativeDecimal(const Value& decimal) {
    const DecimalCell& cell = decimal.asDecimal();
    return cell.size > 0 ? cell.text().starts_with('-') : cell.number.isNegative();
}

Value negateDecimal(const Value& decimal) {
    const DecimalCell& cell = decimal.asDecimal();
    if (cell.size == 0)
        return makeDecimal(*cell.heap, -cell.number);
    return cell.text().starts_with('-') ? parseDecimal(*cell.heap, cell.text().substr(1))
                                        : parseDecimal(*cell.heap, concat("-", cell.text()));
}

Value roundDecimal(const Value& decimal, int places, Rounding rounding) {
    const DecimalCell& cell = decimal.asDecimal();
    if (const std::optional<Decimal> quick = cell.size == 0 ? cell.number.roundQuickly(places, rounding) : std::nullopt)
        return makeDecimal(*cell.heap, *quick);
    cell.heap->budget.require(4 * std::size_t{cell.size});
    cell.heap->budget.spend(cell.size);
    DecimalDigits digits = DecimalDigits::parse(textOfNumber(decimal).view()).value_or(DecimalDigits());
    digits.round(places, rounding);
    return parseDecimal(*cell.heap, concat(digits.isNegative ? "-" : "", digits.whole, ".", digits.fraction));
}

} // namespace heitml
