// Calls, returns, and running an environment's content.
#pragma once

#include "runtime/builtin.hpp"
#include "runtime/interpreter/number_instructions.hpp"
#include "runtime/object.hpp"

#include <cstdint>
#include <memory>
#include <new>
#include <utility>

namespace heitml {

class CallInstructions : public NumberInstructions {
public:
    using NumberInstructions::NumberInstructions;

    HEITML_INLINE void doCall() {
        withFrame([&](Frame& callee, const CallSite& site) HEITML_INLINE_LAMBDA { enter(callee, site.code); });
    }
    HEITML_INLINE void doCallConstructor() {
        withFrame([&](Frame& callee, const CallSite& site) HEITML_INLINE_LAMBDA { enterToConstruct(callee, site); });
    }
    HEITML_INLINE void doCallOnThis() {
        withFrame([&](Frame& callee, const CallSite& site) HEITML_INLINE_LAMBDA {
            new (registersOf(callee)) Value(registers_[thisRegister]);
            enter(callee, site.code);
        });
    }
    HEITML_INLINE void doCallMethod() {
        const Object* const receiver = readObject(now_->b);
        if (receiver == nullptr || !HEITML_USUALLY(receiver->objectClass() == now_->call->receiverClass) ||
            !HEITML_USUALLY(receiver->objectClass() != nullptr)) {
            startAfresh();
            machine_.findMethod(*now_->call, b(), now_->call->name);
        }
        callFoundMethod();
    }
    HEITML_INLINE void doCallComputed() {
        machine_.findComputedMethod(*now_->call, b(), c());
        callFoundMethod();
    }
    HEITML_INLINE void doCallNative() {
        withFrame([&](Frame& callee, const CallSite& /*site*/) HEITML_INLINE_LAMBDA { save(), setFrame(callee); });
        Call call(machine_, heap(), *frame().function, frame().registers);
        Value result = frame().function->builtin->run(call);
        releaseRegisters(frame().registers, reinterpret_cast<Value*>(frame().next));
        setFrame(*frame().caller);
        if (result.isUndefined() && now_->flag) [[unlikely]]
            Machine::failNoResult(*now_->call);
        spend(nativeSteps);
        setImmediate(std::move(result));
    }
    HEITML_INLINE void doCallUnit() {
        save();
        const Function& unit = machine_.openUnit(b(), now_->c != 0);
        spend(static_cast<std::int64_t>(unit.code.size_bytes()));
        Frame& callee = allocateFrame(machine_, unit, inWholeGroups(unit.registerCount));
        new (callee.registers) Value(registers_[thisRegister]);
        enter(callee, unit.code.data());
    }
    HEITML_INLINE void doReturn() {
        if (const std::size_t result = now_->a;
            HEITML_USUALLY(registers_[result].isImmediate()) && HEITML_USUALLY(!now_->flag))
            return leaveWith(registers_[unrelated(result)].copyImmediate());
        startAfresh();
        declared(a());
        if (now_->flag) [[unlikely]]
            Machine::copyOutputs(frame());
        leaveWith(std::move(a()));
    }
    HEITML_INLINE void doReturnNothing() {
        if (now_->flag) [[unlikely]]
            copyOutputs(frame());
        if (activation().caller->waiting->flag) [[unlikely]] {
            machine_.popFrame();
            frame_ = machine_.frame_;
            now_ = frame().waiting;
            Machine::failNoResult(*now_->call);
        }
        leaveWith(Value());
    }
    HEITML_INLINE void doJumpIfIdGiven() { branch(machine_.isIdentityGiven()); }
    HEITML_INLINE void doBindIdentity() { machine_.bindIdentity(a()), ++now_; }
    HEITML_INLINE void doStoreExtras() { Machine::storeExtras(a().asObject(), b()), ++now_; }

    HEITML_INLINE void doRunContent() {
        Frame& running = frame();
        Frame& environment = activation();
        const Frame& owner = *environment.caller;
        if (environment.function->hasOutputs)
            copyOutputs(environment);
        if (!owner.waiting->call->hasContent) [[unlikely]] {
            ++now_;
            return;
        }
        if (running.next >= machine_.stackLimit_) [[unlikely]]
            Machine::failDepth(running);
        spend(owner.waiting[1].operands.jump);
        save();
        Frame* const content = running.next;
        *content = {&running, &environment, owner.function, owner.registers, nullptr, content + 1, running.depth};
        setFrame(*content);
        registers_ = owner.registers;
        now_ = owner.waiting + 2;
    }
    HEITML_INLINE void doEndContent() {
        resume(*frame().caller);
        ++now_;
    }
    HEITML_INLINE void doLeaveContent() {
        setFrame(machine_.unwindTo(*frame().environment->caller));
        ++now_;
    }

private:
    /// What a built-in counts as, besides the work that it reports.
    static constexpr std::int64_t nativeSteps = 20 * sizeof(Instruction);

    /// A frame above the running one, with empty registers. Until it is entered, an error is the caller's.
    HEITML_INLINE static Frame& allocateFrame(Machine& machine, const Function& function, std::uint32_t registerCount) {
        Frame& caller = *machine.frame_;
        if ((caller.depth >= Stack::deepestCall && function.builtin == nullptr) || caller.next >= machine.stackLimit_)
            Machine::failDepth(caller);
        return placeFrame(caller, function, registerCount);
    }
    HEITML_INLINE static Frame& placeFrame(Frame& caller, const Function& function, std::uint32_t registerCount) {
        Frame& callee = *caller.next;
        Value* const registers = registersOf(callee);
        Value* const end = registers + registerCount;
        callee.caller = &caller;
        callee.environment = nullptr;
        callee.function = &function;
        callee.registers = registers;
        callee.next = reinterpret_cast<Frame*>(end);
        callee.depth = caller.depth + 1;
        // Most methods need no loop this way; registers past the end lie in stack that is free.
        std::uninitialized_default_construct_n(registers, Stack::registersAtOnce);
        if (registerCount > Stack::registersAtOnce) [[unlikely]]
            std::uninitialized_default_construct(registers + Stack::registersAtOnce, end);
        return callee;
    }
    /// Builds the callee's frame, with its arguments. Each path has its own copy of `use`: joining them costs
    /// registers.
    template <class Use>
    HEITML_INLINE void withFrame(Use use) {
        const CallSite& site = *now_->call;
        Frame& caller = frame();
        stepsLeft_ -= site.quickSteps;
        if (HEITML_USUALLY(stepsLeft_ >= 0) && HEITML_USUALLY(caller.depth < Stack::deepestCall)) {
            Frame& callee = placeFrame(caller, *site.boundTo, site.registerCount);
            passArguments(machine_, site, registers_, registersOf(callee));
            return use(callee, site);
        }
        startAfresh();
        stepsLeft_ = unrelated(stepsLeft_) + now_->call->quickSteps;
        spend(now_->call->codeSize);
        Frame& callee = buildAnyFrame(machine_, *now_->call);
        use(callee, *now_->call);
    }
    [[gnu::noinline]] static Frame& buildAnyFrame(Machine& machine, CallSite& site);
    HEITML_INLINE static void passArguments(Machine& machine, const CallSite& site, Value* from, Value* to) {
        const Argument* argument = site.arguments.data();
        std::size_t count = site.arguments.size();
        if (count == 0) [[unlikely]]
            return;
        pass(machine, *argument, from[site.firstSource], from, to + site.firstTarget);
        while (!HEITML_USUALLY(--count == 0)) {
            ++argument;
            pass(machine, *argument, from[argument->source], from, to + argument->target);
        }
    }
    HEITML_INLINE static void pass(Machine& machine, const Argument& argument, Value& source, const Value* from,
                                   Value* target) {
        // A constant's source is `this`, which is never an immediate.
        if (HEITML_USUALLY(source.isImmediate()))
            new (target) Value(source.copyImmediate());
        else if (argument.transfer == Argument::Transfer::Constant)
            new (target) Value(*argument.constant);
        else if (source.isUndefined() && argument.mode == Parameter::Mode::Input) [[unlikely]]
            machine.failUndefinedArgument(argument, from);
        else if (argument.transfer == Argument::Transfer::Move)
            new (target) Value(std::move(source));
        else
            new (target) Value(source);
    }
    HEITML_INLINE void setFrame(Frame& running) { machine_.frame_ = frame_ = &running; }
    HEITML_INLINE static Value* registersOf(Frame& callee) { return reinterpret_cast<Value*>(&callee + 1); }
    HEITML_INLINE void enter(Frame& callee, const Instruction* code) {
        frame().waiting = now_;
        setFrame(callee);
        registers_ = registersOf(callee);
        now_ = code;
    }
    HEITML_INLINE void enterToConstruct(Frame& callee, const CallSite& site) {
        new (registersOf(callee)) Value(makeObject(heap(), site.callee.constructs));
        enter(callee, site.code);
    }
    HEITML_INLINE void callFoundMethod() {
        withFrame([&](Frame& callee, const CallSite& site) HEITML_INLINE_LAMBDA {
            if (site.callee.constructs != nullptr) [[unlikely]]
                return enterToConstruct(callee, site);
            new (registersOf(callee)) Value(b().copyCell());
            enter(callee, site.code);
        });
    }
    HEITML_INLINE void resume(Frame& suspended) {
        setFrame(suspended);
        registers_ = suspended.registers;
        now_ = suspended.waiting;
    }
    /// They come in whole groups.
    HEITML_INLINE static void releaseRegisters(Value* registers, const Value* end) {
        do {
#pragma GCC unroll 4
            for (std::uint32_t index = 0; index < registersInGroup; ++index)
                if (registers[index].isCell()) [[unlikely]]
                    registers[index].releaseCell();
            registers += registersInGroup;
        } while (registers < end);
    }
    HEITML_INLINE static void copyOutputs(const Frame& callee) {
        const Frame& caller = *callee.caller;
        const CallSite& site = *caller.waiting->call;
        if (site.boundTo != callee.function || site.onlyOutput == nullptr) [[unlikely]]
            return Machine::copyOutputs(callee);
        if (const Value& output = callee.registers[site.onlyOutput->target]; !output.isUndefined())
            caller.registers[site.onlyOutput->place] = output;
    }
    /// The frame that owns the registers.
    [[nodiscard]] HEITML_INLINE Frame& activation() const {
        return reinterpret_cast<Frame*>(registers_)[-1];
    }
    /// The result goes first, so that little has to be kept while the registers are released.
    HEITML_INLINE void leaveWith(Value&& result) {
        const Frame& callee = frame();
        Value* const registers = registers_;
        resume(*callee.caller);
        setImmediate(std::move(result));
        releaseRegisters(registers, reinterpret_cast<Value*>(reinterpret_cast<Frame*>(registers)[-1].next));
    }
};

} // namespace heitml
