// The operators in full. The interpreter handles the commonest operands itself and leaves the rest, and all errors, to
// these.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/heap.hpp"
#include "runtime/value.hpp"

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// Thrown on reading a register that holds nothing. The machine knows which variable that is.
struct Undeclared {
    const Value* variable;
};
[[noreturn]] void failUndeclared(const Value& variable);

[[gnu::always_inline]] inline const Value& declared(const Value& value) {
    if (value.isUndefined()) [[unlikely]]
        failUndeclared(value);
    return value;
}

/// False when the result does not fit, and is left wrapped. The right operand of a division is not 0.
template <class Integer>
[[gnu::always_inline]] inline bool calculateIntegers(Arithmetic operation, Integer left, Integer right,
                                                     Integer& result) {
    switch (operation) {
    case Arithmetic::Add:
        return !__builtin_add_overflow(left, right, &result);
    case Arithmetic::Subtract:
        return !__builtin_sub_overflow(left, right, &result);
    case Arithmetic::Multiply:
        return !__builtin_mul_overflow(left, right, &result);
    case Arithmetic::Divide:
        if (right == -1)
            return !__builtin_sub_overflow(Integer{0}, left, &result);
        result = left / right;
        return true;
    default:
        result = right == -1 ? 0 : left % right;
        return true;
    }
}

inline double calculateReals(Arithmetic operation, double left, double right) {
    switch (operation) {
    case Arithmetic::Add:
        return left + right;
    case Arithmetic::Subtract:
        return left - right;
    case Arithmetic::Multiply:
        return left * right;
    case Arithmetic::Divide:
        return left / right;
    default:
        return std::fmod(left, right);
    }
}

template <class Operand>
constexpr bool holds(Relation relation, const Operand& left, const Operand& right) {
    switch (relation) {
    case Relation::Equal:
        return left == right;
    case Relation::Less:
        return left < right;
    case Relation::AtMost:
        return left <= right;
    case Relation::Greater:
        return left > right;
    default:
        return left >= right;
    }
}

constexpr std::string_view symbolOf(Arithmetic operation) {
    return std::string_view("+-*/%").substr(static_cast<std::size_t>(operation), 1);
}

/// For what the machine leaves, which is all but two integers, and a decimal with a number.
Value calculateMixed(Heap& heap, Arithmetic operation, const Value& left, const Value& right);
/// For any operand but an integer.
Value negateOther(const Value& operand);
bool areEqual(Heap& heap, const Value& left, const Value& right);
bool compare(Heap& heap, Relation relation, const Value& left, const Value& right);
/// Comes before those two, and gives nothing where the rules leave the answer to them. Text meets a number by its
/// value, if it is a plain decimal number; other text is unequal to it, and cannot be ordered. A Boolean meets neither.
std::optional<bool> compareAcrossTypes(Heap& heap, const Rules& rules, Relation relation, const Value& left,
                                       const Value& right);
[[noreturn]] void failNotBoolean(const Value& value, TruthUse use);
bool isEmpty(Heap& heap, const Value& value);
std::int32_t lengthOf(const Value& value);

/// A value for a message, such as `the string 'abc'` or `an object`.
std::string mention(const Value& value);
/// The suggestion for a value that had to be an integer. Empty if there is none.
std::string adviceForInteger(const Value& value);

} // namespace heitml
