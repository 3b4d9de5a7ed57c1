// Decimals as values. An integer or a real that meets one in arithmetic becomes a decimal first, the real as it prints.
// A decimal of more than 34 digits keeps them all until arithmetic rounds it; a sign or round() is no arithmetic.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/opcodes.hpp"
#include "runtime/value.hpp"
#include "support/decimal.hpp"

#include <string_view>

namespace heitml {

Value makeDecimal(Heap& heap, Decimal number);
/// Undefined if the text is no number.
Value parseDecimal(Heap& heap, std::string_view text);
/// The same for a plain number alone, such as `-12.50` or `.5`: it has no exponent, and ends in a digit.
Value parsePlainDecimal(Heap& heap, std::string_view text);
/// Of any number. A real from JSON gives the digits that it kept. Fails on a real that is not finite.
Value toDecimal(Heap& heap, const Value& number);

/// `target = left OPERATION right`, for two numbers. The target may be one of them.
void calculateDecimals(Heap& heap, Value& target, Arithmetic operation, const Value& left, const Value& right);
/// The whole part of the quotient of two numbers, as a decimal.
Value divideToWhole(Heap& heap, const Value& left, const Value& right);

// These take a decimal.
/// The same number in a cell that has its text, for those who need a view of it that lasts.
Value spellOutDecimal(const Value& decimal);
bool isNegativeDecimal(const Value& decimal);
Value negateDecimal(const Value& decimal);
/// The result has just that many places. A negative count rounds to tens, hundreds and so on.
Value roundDecimal(const Value& decimal, int places, Rounding rounding = Rounding::HalfAwayFromZero);

} // namespace heitml
