// Where the machine is in its code, and what all instructions do with that. The classes that add the instructions are
// inlined whole into the dispatch loop, so these fields stay in the processor's registers.
#pragma once

#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/usually.hpp"

#include <cstddef>
#include <cstdint>
#include <new>
#include <utility>

#define HEITML_INLINE [[gnu::always_inline]]
#define HEITML_INLINE_LAMBDA __attribute__((always_inline))

namespace heitml {

class Cursor {
public:
    HEITML_INLINE explicit Cursor(Machine& machine)
        : machine_(machine), frame_(machine.frame_), now_(machine.frame_->waiting),
          registers_(machine.frame_->registers) {}

    [[nodiscard]] HEITML_INLINE const Instruction* now() const { return now_; }
    /// Lets the frame tell where it is.
    HEITML_INLINE void save() { machine_.frame_->waiting = now_; }

    /// A forward jump gives back the steps that it skips, so each round of a loop costs what it executed.
    HEITML_INLINE void doJump() {
        const std::int64_t distance = now_->operands.jump;
        if (distance >= 0) {
            stepsLeft_ += distance;
            now_ = now_->target(distance);
        } else {
            jumpBack(distance);
        }
        hasJumped = true;
    }

    /// For a pair of instructions. It takes no register, since the compiler knows it on every path.
    bool hasJumped = false;

protected:
    /// Between two looks at the clock. A step is a byte of code, which is what a jump counts.
    static constexpr std::int64_t stepsBetweenChecks = 50000 * sizeof(Instruction);

    /// Hides from the compiler that a value is the one it has seen. It would otherwise work out an operand's address
    /// once for all uses, which is one more instruction where each use could have done it for nothing.
    template <class Word>
    HEITML_INLINE static Word unrelated(Word word) {
        asm("" : "+r"(word));
        return word;
    }
    template <class Pointed>
    HEITML_INLINE static Pointed* notNull(Pointed* pointer) {
        if (pointer == nullptr)
            __builtin_unreachable();
        return pointer;
    }
    /// Starts a slow path, so that the fast one keeps nothing for it.
    HEITML_INLINE void startAfresh() { asm volatile("" : "+r"(now_)); }

    [[nodiscard]] HEITML_INLINE Frame& frame() const { return *frame_; }
    [[nodiscard]] HEITML_INLINE Value& a() const { return registers_[now_->a]; }
    [[nodiscard]] HEITML_INLINE Value& b() const { return registers_[now_->b]; }
    [[nodiscard]] HEITML_INLINE Value& c() const { return registers_[now_->c]; }
    [[nodiscard]] HEITML_INLINE Heap& heap() const { return machine_.heap; }

    /// Ends an instruction with its result.
    HEITML_INLINE void set(Value&& result) {
        a() = std::move(result);
        ++now_;
    }

    HEITML_INLINE void setImmediate(Value&& result) {
        store(now_->a, std::move(result));
        ++now_;
    }
    HEITML_INLINE void store(std::size_t target, Value&& result) const {
        if (HEITML_USUALLY(!registers_[target].isCell()))
            new (registers_ + unrelated(target)) Value(std::move(result));
        else
            registers_[unrelated(target)].overwrite(std::move(result));
    }
    HEITML_INLINE void setCopy(const Value& source) { setImmediate(copyOf(source)); }
    HEITML_INLINE static void assign(Value& target, const Value& source) { target.overwrite(copyOf(source)); }
    HEITML_INLINE static Value copyOf(const Value& source) {
        return HEITML_USUALLY(source.isImmediate()) ? source.copyImmediate() : declared(source).copyCell();
    }
    [[nodiscard]] HEITML_INLINE bool readInteger(std::size_t source, std::int32_t& number) const {
        if (!HEITML_USUALLY(registers_[source].isSmallInteger()))
            return false;
        number = registers_[unrelated(source)].asSmallInteger();
        return true;
    }
    /// Null unless the register holds an object.
    [[nodiscard]] HEITML_INLINE Object* readObject(std::size_t source) const {
        if (!HEITML_USUALLY(registers_[source].isObject()))
            return nullptr;
        return notNull(&registers_[unrelated(source)].asObject());
    }

    HEITML_INLINE void spend(std::int64_t steps) {
        stepsLeft_ -= steps;
        if (stepsLeft_ < 0) [[unlikely]]
            checkTime();
    }
    HEITML_INLINE void checkTime() {
        heap().budget.checkTime();
        stepsLeft_ = stepsBetweenChecks;
        startAfresh();
    }

    /// A round need not wait for the last one to find its start, when the processor can guess that it is the same.
    HEITML_INLINE void jumpBack(std::int64_t distance) {
        const Instruction* const guess = machine_.loopStart_;
        stepsLeft_ += distance;
        if (HEITML_USUALLY(stepsLeft_ >= 0) && HEITML_USUALLY(now_->target(distance) == unrelated(guess))) {
            now_ = guess;
            return;
        }
        spend(0);
        now_ = machine_.loopStart_ = now_->target();
    }

    HEITML_INLINE void branch(bool outcome) {
        if (outcome == now_->flag)
            doJump();
        else
            ++now_;
    }

    Machine& machine_;
    /// A copy of the machine's.
    Frame* frame_;
    const Instruction* now_;
    Value* registers_;
    std::int64_t stepsLeft_ = stepsBetweenChecks;
};

} // namespace heitml
