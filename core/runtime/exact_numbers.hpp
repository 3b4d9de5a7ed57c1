// How numbers of all kinds are made, compared and spelt without losing a digit. Whole numbers past 32 bits are
// integers, except in edition 1, where they are reals. Where a real would round a number, it keeps the exact digits
// beside it: for printing, comparing, SQL and JSON, though not for arithmetic.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/string.hpp"
#include "runtime/value.hpp"
#include "support/numbers.hpp"

#include <compare>
#include <cstdint>
#include <new>
#include <optional>
#include <string_view>
#include <utility>

namespace heitml {

/// The number as the heap's edition holds it. No digit is lost in either.
Value makeInteger(Heap& heap, std::int64_t number);

/// An integer whatever the edition, for code that has decided already.
[[gnu::always_inline]] inline Value makeInteger64(Heap& heap, std::int64_t number) {
    if (std::in_range<std::int32_t>(number))
        return Value::integer(static_cast<std::int32_t>(number));
    return Value::adopt(new (heap.allocate(sizeof(WideInteger))) WideInteger{{}, number, &heap});
}

/// `text` is a number as JSON writes it. Unless it is whole, or too large for a real, only JSON and formatnumber() use
/// it.
Value makeExactReal(Heap& heap, std::string_view text);

/// Whether it is a whole number that is held in a cell, with digits that a real might round.
bool isLongWholeNumber(const Value& value);

/// Of an integer, or of a real that stands for one of 33 to 64 bits, as makeInteger() gives them in edition 1.
std::optional<std::int64_t> exactInteger(const Value& value);

/// By their exact values. Against a decimal, a real counts as the fewest digits that tell it from its neighbours, so
/// 0.3 is the decimal 0.3, and the order is the same as among reals. Unordered when one is not a number (NaN).
std::partial_ordering compareNumbers(const Value& left, const Value& right);

inline bool isSqlDecimalText(const Value& value) {
    return isStringOfKind(value, StringKind::SqlDecimal);
}
inline bool isAmount(const Value& value) {
    return value.isNumber() || isSqlDecimalText(value);
}
/// As compareNumbers(), but either may be such a text.
std::partial_ordering compareAmounts(const Value& left, const Value& right);

/// What a number prints as. It must not outlive the value.
NumberText textOfNumber(const Value& number);

} // namespace heitml
