// Arithmetic, comparisons and counting loops. The `do` functions expect integers. An instruction that meets reals turns
// into its twin, which calls a `try` function. That gives false to have the `do` function take over.
#pragma once

#include "runtime/interpreter/cursor.hpp"
#include "runtime/interpreter/handlers.hpp"
#include "runtime/string.hpp"

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

namespace heitml {

class NumberInstructions : public Cursor {
public:
    using Cursor::Cursor;

    HEITML_INLINE void doAdd() { arithmetic(Arithmetic::Add); }
    HEITML_INLINE void doSubtract() { arithmetic(Arithmetic::Subtract); }
    HEITML_INLINE void doMultiply() { arithmetic(Arithmetic::Multiply); }
    HEITML_INLINE void doDivide() { arithmetic(Arithmetic::Divide); }
    HEITML_INLINE void doModulo() { arithmetic(Arithmetic::Modulo); }
    HEITML_INLINE void doAddInteger() { arithmeticWithNumber(Arithmetic::Add); }
    HEITML_INLINE void doSubtractInteger() { arithmeticWithNumber(Arithmetic::Subtract); }
    HEITML_INLINE void doMultiplyInteger() { arithmeticWithNumber(Arithmetic::Multiply); }
    HEITML_INLINE void doDivideInteger() { arithmeticWithNumber(Arithmetic::Divide); }
    HEITML_INLINE void doModuloInteger() { arithmeticWithNumber(Arithmetic::Modulo); }
    HEITML_INLINE void doNegate() {
        if (b().isPlainReal())
            return setImmediate(Value::calculatedReal(-b().asPlainReal()));
        save();
        set(machine_.negate(b()));
    }

    HEITML_INLINE void doJumpIfEqual() { branchOn(Relation::Equal); }
    HEITML_INLINE void doJumpIfLess() { branchOn(Relation::Less); }
    HEITML_INLINE void doJumpIfAtMost() { branchOn(Relation::AtMost); }
    HEITML_INLINE void doJumpIfGreater() { branchOn(Relation::Greater); }
    HEITML_INLINE void doJumpIfAtLeast() { branchOn(Relation::AtLeast); }
    HEITML_INLINE void doJumpIfEqualInteger() { branchOnNumber(Relation::Equal); }
    HEITML_INLINE void doJumpIfLessInteger() { branchOnNumber(Relation::Less); }
    HEITML_INLINE void doJumpIfAtMostInteger() { branchOnNumber(Relation::AtMost); }
    HEITML_INLINE void doJumpIfGreaterInteger() { branchOnNumber(Relation::Greater); }
    HEITML_INLINE void doJumpIfAtLeastInteger() { branchOnNumber(Relation::AtLeast); }

    HEITML_INLINE void doForStart() {
        if (!Machine::startLoop(&a()))
            return doJump();
        b() = a();
        ++now_;
    }
    HEITML_INLINE void doForNext() {
        const Value* const loop = &a();
        if (!Value::areSmallIntegers(loop[0], loop[1]) || !loop[2].isSmallInteger()) [[unlikely]]
            return stepWideLoop();
        const std::int64_t next = std::int64_t{loop[0].asSmallInteger()} + loop[2].asSmallInteger();
        startRoundIf(loop[2].asSmallInteger() > 0 ? next <= loop[1].asSmallInteger() : next >= loop[1].asSmallInteger(),
                     next);
    }
    HEITML_INLINE void doForNextByOne() {
        const Value* const loop = &a();
        if (!Value::areSmallIntegers(loop[0], loop[1])) [[unlikely]]
            return stepWideLoop();
        startRoundIf(loop[0].asSmallInteger() < loop[1].asSmallInteger(), std::int64_t{loop[0].asSmallInteger()} + 1);
    }
    HEITML_INLINE void doForJumpIfLast() { branch(Machine::nextCounter(&a()).has_value()); }

    /// Which operand is the result of the instruction before.
    enum class Last : std::uint8_t { Unused, Left, Right };

    HEITML_INLINE bool tryArithmetic(Opcode opcode, Last last) {
        const bool hasNumber = opcode >= Opcode::AddInteger;
        const auto operation = static_cast<Arithmetic>(offsetOf(opcode, hasNumber ? Opcode::AddInteger : Opcode::Add));
        double left = lastReal_;
        double right = hasNumber ? now_->operands.number : lastReal_;
        const bool hasOperands = hasNumber             ? last == Last::Left || readPlainReal(now_->b, left)
                                 : last == Last::Left  ? readReal(now_->c, right)
                                 : last == Last::Right ? readReal(now_->b, left)
                                                       : readReals(now_->b, now_->c, left, right);
        const std::size_t target = now_->a;
        if (!HEITML_USUALLY(hasOperands) || !HEITML_USUALLY(!registers_[target].isCell()) ||
            (opcode == Opcode::Divide && !HEITML_USUALLY(right != 0)))
            return false;
        lastReal_ = calculateReals(operation, left, right);
        new (registers_ + unrelated(target)) Value(Value::calculatedReal(lastReal_));
        return true;
    }
    /// After tryArithmetic(). Gives the next handler.
    HEITML_INLINE std::size_t stepToFollower() {
        now_ = unrelated(now_ + 1);
        return static_cast<std::uint32_t>(now_[-1].operands.jump);
    }
    HEITML_INLINE bool tryComparison(Opcode opcode) {
        const bool hasNumber = opcode >= Opcode::JumpIfEqualInteger;
        const auto relation =
            static_cast<Relation>(offsetOf(opcode, hasNumber ? Opcode::JumpIfEqualInteger : Opcode::JumpIfEqual));
        double left = 0;
        double right = now_->operands.number;
        if (!HEITML_USUALLY(hasNumber ? readPlainReal(now_->a, left) : readReals(now_->a, now_->b, left, right)))
            return false;
        branch(holds(relation, left, right));
        return true;
    }
    /// Tells the compiler that no other handler has to keep it.
    HEITML_INLINE void forgetLastReal() {
#if defined(__x86_64__)
        asm volatile("" : "=x"(lastReal_));
#else
        lastReal_ = 0;
#endif
    }

private:
    static constexpr int offsetOf(Opcode opcode, Opcode first) {
        return static_cast<int>(opcode) - static_cast<int>(first);
    }

    HEITML_INLINE void expectReals() const {
        if (static_cast<Handler>(now_->opcode) < Handler::RealAdd)
            switchToReals(frame().function->code, *now_);
    }

    HEITML_INLINE bool readPlainReal(std::size_t source, double& real) const {
        if (!HEITML_USUALLY(registers_[source].isPlainReal()))
            return false;
        real = registers_[unrelated(source)].asPlainReal();
        return true;
    }
    /// Gives a number that needs no cell as a real. False for any other value.
    HEITML_INLINE bool readReal(std::size_t source, double& real) const {
        if (readPlainReal(source, real))
            return true;
        const Value& value = registers_[unrelated(source)];
        real = value.asSmallInteger();
        return value.isSmallInteger();
    }
    /// The same for two, which are not both integers.
    HEITML_INLINE bool readReals(std::size_t first, std::size_t second, double& left, double& right) const {
        return readPlainReal(first, left) ? readReal(second, right)
                                          : readPlainReal(second, right) && readReal(unrelated(first), left);
    }

    /// `whole` is what calculateIntegers() gave.
    [[nodiscard]] HEITML_INLINE Value resultOf(Arithmetic operation, std::int32_t left, std::int32_t right,
                                               std::int32_t whole) const {
        if (operation == Arithmetic::Divide && now_->flag && whole * right != left)
            return Value::calculatedReal(static_cast<double>(left) / right);
        return Value::integer(whole);
    }

    HEITML_INLINE void arithmetic(Arithmetic operation) {
        if (std::int32_t left = 0, right = 0, result = 0;
            readInteger(now_->b, left) && readInteger(now_->c, right) &&
            HEITML_USUALLY(operation < Arithmetic::Divide || right > 0) &&
            HEITML_USUALLY(calculateIntegers(operation, left, right, result)))
            return setImmediate(resultOf(operation, left, right, result));
        startAfresh();
        if (double left = 0, right = 0; operation != Arithmetic::Modulo && readReals(now_->b, now_->c, left, right) &&
                                        (operation != Arithmetic::Divide || right != 0)) {
            Value result = Value::calculatedReal(calculateReals(operation, left, right));
            expectReals();
            return setImmediate(std::move(result));
        }
        const Value& left = b();
        const Value& right = c();
        if (operation == Arithmetic::Add && isStringOfKind(left, StringKind::Plain) &&
            (right.isString() || (right.isSmallInteger() && !now_->flag))) {
            right.isString() ? String::append(heap(), a(), left, right.asString())
                             : String::append(heap(), a(), left, right.asSmallInteger());
            ++now_;
            return;
        }
        save();
        machine_.calculate(a(), operation, left, right);
        ++now_;
    }
    HEITML_INLINE void arithmeticWithNumber(Arithmetic operation) {
        const std::int32_t number = now_->operands.number;
        if (operation >= Arithmetic::Divide && number <= 0)
            __builtin_unreachable();
        if (std::int32_t left = 0, result = 0;
            readInteger(now_->b, left) && HEITML_USUALLY(calculateIntegers(operation, left, number, result)))
            return setImmediate(resultOf(operation, left, number, result));
        startAfresh();
        if (operation != Arithmetic::Modulo && b().isPlainReal()) {
            expectReals();
            return setImmediate(
                Value::calculatedReal(calculateReals(operation, b().asPlainReal(), now_->operands.number)));
        }
        save();
        machine_.calculateWithNumber(a(), operation, b(), now_->operands.number);
        ++now_;
    }

    HEITML_INLINE void branchOn(Relation relation) {
        if (std::int32_t left = 0, right = 0; readInteger(now_->a, left) && readInteger(now_->b, right))
            return branch(holds(relation, left, right));
        startAfresh();
        if (double left = 0, right = 0; readReals(now_->a, now_->b, left, right)) {
            const bool outcome = holds(relation, left, right);
            if (relation != Relation::Equal)
                expectReals();
            return branch(outcome);
        }
        save();
        branch(machine_.test(relation, a(), b()));
    }
    HEITML_INLINE void branchOnNumber(Relation relation) {
        if (std::int32_t left = 0; readInteger(now_->a, left))
            return branch(holds(relation, left, now_->operands.number));
        startAfresh();
        if (a().isPlainReal()) {
            if (relation != Relation::Equal)
                expectReals();
            return branch(holds<double>(relation, a().asPlainReal(), now_->operands.number));
        }
        save();
        branch(machine_.testWithNumber(relation, a(), now_->operands.number));
    }

    HEITML_INLINE void stepWideLoop() {
        startAfresh();
        if (!machine_.stepLoop(&a())) {
            ++now_;
            return;
        }
        b() = a();
        doJump();
    }
    HEITML_INLINE void startRoundIf(bool hasRound, std::int64_t counter) {
        if (!hasRound) [[unlikely]] {
            ++now_;
            return;
        }
        new (&a()) Value(Value::integer(static_cast<std::int32_t>(counter)));
        store(now_->b, Value::integer(static_cast<std::int32_t>(counter)));
        jumpBack(now_->operands.jump);
    }

    double lastReal_ = 0;
};

} // namespace heitml
