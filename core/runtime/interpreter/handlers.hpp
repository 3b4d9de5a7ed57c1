// The opcodes past Halt, which the compiler does not write. They only choose a faster handler: the operands and the
// following instructions stay as they are, so jumps and errors find what they expect.
#pragma once

#include "runtime/bytecode.hpp"

#include <cstdint>
#include <span>

// clang-format off
// Pairs that run with one dispatch, unless the first jumps. The first is never one that calls or writes text.
#define HEITML_PAIRS(X)                                                                                                \
    X(Multiply, Add) X(MultiplyInteger, Add) X(MultiplyInteger, AddInteger) X(Add, ModuloInteger)                      \
    X(AddInteger, ModuloInteger) X(Add, JumpIfLess) X(Add, JumpIfAtMost) X(AddInteger, JumpIfLess)                     \
    X(AddInteger, JumpIfAtMost) X(AddInteger, JumpIfLessInteger) X(Add, ForNextByOne) X(SetIndex, ForNextByOne)        \
    X(AddInteger, SetIndex) X(GetIndex, JumpIfTrue) X(GetIndexSoft, JumpIfAbsent) X(GetField, JumpIfNull)              \
    X(GetField, Print) X(GetField, CallMethod) X(LoadConstant, SetField) X(SubtractInteger, Call) X(Add, Return)       \
    X(LoadInteger, Return) X(GetField, Return) X(SetField, Return) X(JumpIfEqualInteger, Return)                       \
    X(JumpIfLessInteger, Return) X(JumpIfAtMostInteger, Return)

// What has a twin that expects reals. Arithmetic also has handlers that take the left or the right operand from the
// instruction before, since a real needs three times as long to pass through memory as to be multiplied.
#define HEITML_ON_TWO_REGISTERS(X) X(Add) X(Subtract) X(Multiply) X(Divide)
#define HEITML_REAL_ARITHMETIC(X)                                                                                      \
    HEITML_ON_TWO_REGISTERS(X) X(AddInteger) X(SubtractInteger) X(MultiplyInteger) X(DivideInteger)
#define HEITML_REAL_COMPARISONS(X)                                                                                     \
    X(JumpIfLess) X(JumpIfAtMost) X(JumpIfGreater) X(JumpIfAtLeast) X(JumpIfLessInteger) X(JumpIfAtMostInteger)        \
    X(JumpIfGreaterInteger) X(JumpIfAtLeastInteger)

// All handlers, in the order of the dispatch loop's table.
#define HEITML_HANDLERS(PLAIN, PAIR, REAL, LEFT, RIGHT)                                                                \
    HEITML_OPCODES(PLAIN) HEITML_PAIRS(PAIR) HEITML_REAL_ARITHMETIC(REAL) HEITML_REAL_COMPARISONS(REAL)                \
    HEITML_REAL_ARITHMETIC(LEFT) HEITML_ON_TWO_REGISTERS(RIGHT)
// clang-format on

namespace heitml {

enum class Handler : std::uint8_t {
#define HEITML_PLAIN(name) name,
#define HEITML_PAIR(first, second) first##Then##second,
#define HEITML_REAL(name) Real##name,
#define HEITML_LEFT(name) name##ToLast,
#define HEITML_RIGHT(name) name##ByLast,
    HEITML_HANDLERS(HEITML_PLAIN, HEITML_PAIR, HEITML_REAL, HEITML_LEFT, HEITML_RIGHT)
#undef HEITML_PLAIN
#undef HEITML_PAIR
#undef HEITML_REAL
#undef HEITML_LEFT
#undef HEITML_RIGHT
};

/// Turns an instruction of that code, which has met a real, into its twin. Arithmetic on reals finds the next handler
/// in its `operands.jump`, for which it has no other use.
void switchToReals(std::span<const Instruction> code, const Instruction& instruction);

} // namespace heitml
