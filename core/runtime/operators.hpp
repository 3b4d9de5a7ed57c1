// The operators in full. The interpreter handles the commonest operands itself and leaves the rest, and all errors, to
// these.
#pragma once

#include "runtime/bytecode.hpp"
#include "runtime/heap.hpp"
#include "runtime/value.hpp"

#include <cmath>
#include <cstdint>
#include <string>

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

/// Integers wrap. The right operand of a division is not 0.
constexpr std::int32_t calculateIntegers(Arithmetic operation, std::int32_t left, std::int32_t right) {
    const auto first = static_cast<std::uint32_t>(left);
    const auto second = static_cast<std::uint32_t>(right);
    switch (operation) {
    case Arithmetic::Add:
        return static_cast<std::int32_t>(first + second);
    case Arithmetic::Subtract:
        return static_cast<std::int32_t>(first - second);
    case Arithmetic::Multiply:
        return static_cast<std::int32_t>(first * second);
    case Arithmetic::Divide:
        return right == -1 ? static_cast<std::int32_t>(0U - first) : left / right;
    default:
        return right == -1 ? 0 : left % right;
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

Value calculate(Heap& heap, Arithmetic operation, const Value& left, const Value& right);
Value negate(const Value& operand);
bool areEqual(Heap& heap, const Value& left, const Value& right);
bool compare(Heap& heap, Relation relation, const Value& left, const Value& right);
[[noreturn]] void failNotBoolean(const Value& value, TruthUse use);
bool isEmpty(Heap& heap, const Value& value);
std::int32_t lengthOf(const Value& value);

/// A value for a message, such as `the string 'abc'` or `an object`.
std::string mention(const Value& value);

} // namespace heitml
