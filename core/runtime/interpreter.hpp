// The instructions. Each is one small member function that handles the common operands and leaves the rest to the
// operators or the Machine. All are inlined into the dispatch loop, so the interpreter's fields stay in CPU registers.
#pragma once

#include "output/html_escape.hpp"
#include "runtime/builtin.hpp"
#include "runtime/machine.hpp"
#include "runtime/members.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "support/numbers.hpp"

#include <cstdint>
#include <memory>
#include <new>
#include <span>
#include <utility>

#define HEITML_INLINE [[gnu::always_inline]]
// Each part of a fast path's condition needs its own hint, or the compiler lays the slow path straight.
#define HEITML_USUALLY(condition) (__builtin_expect(static_cast<long>(condition), 1) != 0)

namespace heitml {

class Interpreter {
public:
    HEITML_INLINE explicit Interpreter(Machine& machine)
        : machine_(machine), frame_(machine.frame_), now_(machine.frame_->waiting),
          registers_(machine.frame_->registers) {}

    [[nodiscard]] HEITML_INLINE Opcode opcode() const { return now_->opcode; }
    /// Lets the frame tell where it is.
    HEITML_INLINE void save() { machine_.frame_->waiting = now_; }

    HEITML_INLINE void doMove() { setCopy(b()); }
    HEITML_INLINE void doMoveSoft() { set(Value(b())); }
    HEITML_INLINE void doLoadConstant() { setCopy(*now_->constant); }
    HEITML_INLINE void doLoadInteger() { setImmediate(Value::integer(now_->operands.number)); }
    HEITML_INLINE void doLoadGlobal() { save(), set(Value(machine_.global(static_cast<Global>(now_->b)))); }
    HEITML_INLINE void doLoadThis() { set(machine_.thisOf(frame_)); }
    HEITML_INLINE void doLoadParent() { set(machine_.parent()); }
    HEITML_INLINE void doLoadCreator() { set(machine_.thisOf(frame_->activation().caller)); }
    HEITML_INLINE void doNewObject() {
        Value object = makeObject(heap());
        if (now_->flag)
            object.asObject().markAsJsonObject();
        if (now_->operands.number > 0)
            object.asObject().reserve(static_cast<std::size_t>(now_->operands.number));
        set(std::move(object));
    }
    HEITML_INLINE void doAppend() {
        if (now_->constant == nullptr)
            a().asObject().append(declared(b()));
        else
            a().asObject().append(&now_->constant->asString(), declared(b()));
        ++now_;
    }
    HEITML_INLINE void doClear() {
        for (Value& value : std::span(&a(), now_->b))
            value = Value();
        ++now_;
    }

    HEITML_INLINE void doGetField() {
        if (isKnownShape(b())) [[likely]]
            return setCopy(b().asObject().knownField(now_->field->index));
        set(getField(b(), *now_->field));
    }
    HEITML_INLINE void doGetFieldSoft() {
        if (isKnownShape(b()))
            return set(Value(b().asObject().knownField(now_->field->index)));
        set(findField(b(), *now_->field));
    }
    HEITML_INLINE void doSetField() {
        FieldSite& site = *now_->field;
        if (isKnownShape(a()))
            assign(a().asObject().knownField(site.index), b());
        else if (a().isObject() && a().asObject().shape() == site.shapeWithout &&
                 a().asObject().size() == site.shapeWithout->size()) [[likely]]
            a().asObject().appendWithShape(site.shapeWith, declared(b()));
        else
            setField(a(), site, b());
        ++now_;
    }
    HEITML_INLINE void doGetIndex() {
        if (hasElement(b(), c())) [[likely]]
            return setCopy(b().asObject().knownField(indexIn(c())));
        set(getIndex(heap(), b(), c()));
    }
    HEITML_INLINE void doGetIndexSoft() {
        if (!b().isObject() || !c().isString())
            return set(findIndex(heap(), b(), c()));
        const Value* const field = b().asObject().peek(c().asString());
        set(field != nullptr ? Value(*field) : Value());
    }
    HEITML_INLINE void doSetIndex() {
        if (hasElement(a(), c())) [[likely]]
            assign(a().asObject().knownField(indexIn(c())), b());
        else if (Value* const field = a().isObject() && c().isString() ? a().asObject().peek(c().asString()) : nullptr)
            assign(*field, b());
        else
            setIndex(a(), c(), b());
        ++now_;
    }
    HEITML_INLINE void doLength() {
        setImmediate(Value::integer(b().isObject() ? static_cast<std::int32_t>(b().asObject().size()) : lengthOf(b())));
    }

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

    /// A forward jump gives back the steps that it skips, so each round of a loop costs what it executed.
    HEITML_INLINE void doJump() {
        const std::int64_t distance = now_->operands.jump;
        const Instruction* const target = now_ + distance;
        spend(1 - distance);
        now_ = target;
    }
    HEITML_INLINE void doJumpIfTrue() {
        if (!a().isBoolean()) [[unlikely]]
            failNotBoolean(a(), static_cast<TruthUse>(now_->b));
        branch(a().asBoolean());
    }
    HEITML_INLINE void doJumpIfUndefined() { branch(a().isUndefined()); }
    HEITML_INLINE void doJumpIfAbsent() { branch(a().isAbsent()); }
    HEITML_INLINE void doJumpIfEmpty() { branch(isEmpty(heap(), a())); }
    HEITML_INLINE void doJumpIfNull() { branch(declared(a()).isNull()); }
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
    HEITML_INLINE void doForInStart() {
        if (!a().isObject()) [[unlikely]]
            failForIn(a());
        (&a())[1] = Value::integer(-1);
        doJump();
    }
    HEITML_INLINE void doForInNext() {
        const std::uint32_t index = nextIndex();
        if (index >= a().asObject().size()) {
            ++now_;
            return;
        }
        new (&a() + 1) Value(Value::integer(static_cast<std::int32_t>(index)));
        assign(b(), a().asObject()[index]);
        doJump();
    }
    HEITML_INLINE void doForInJumpIfLast() { branch(nextIndex() < a().asObject().size()); }
    HEITML_INLINE void doForInName() {
        const String* const name = a().asObject().nameAt(nextIndex() - 1);
        b() = name != nullptr ? Value::share(*name) : Value::null();
        ++now_;
    }

    HEITML_INLINE void doText() {
        machine_.output_->sink.write(*now_->text);
        ++now_;
    }
    HEITML_INLINE void doPrint() {
        Sink& sink = machine_.output_->sink;
        const Place place = sink.context.place;
        if (a().isString() && place <= Place::Attribute) {
            const std::string_view text = a().asString().view();
            place == Place::Text        ? escapeText(sink, text)
            : place == Place::Attribute ? escapeAttribute(sink, text)
                                        : sink.append(text);
            sink.hasEscapedValue = true;
        } else if (a().isSmallInteger() && place != Place::Other) {
            sink.commit(writeInteger(sink.reserve(longestInteger), a().asSmallInteger()));
        } else {
            static constexpr Format byPlace;
            machine_.output_->print(declared(a()), byPlace);
        }
        ++now_;
    }
    HEITML_INLINE void doPrintFormatted() {
        machine_.output_->print(declared(a()), *now_->format);
        ++now_;
    }
    HEITML_INLINE void doPrintComputed() {
        machine_.printComputed(a(), b(), now_->flag);
        ++now_;
    }

    HEITML_INLINE void doCall() { enter(buildFrame()); }
    HEITML_INLINE void doCallConstructor() {
        Frame& frame = buildFrame();
        new (frame.registers) Value(makeObject(heap(), now_->call->callee.constructs));
        enter(frame);
    }
    HEITML_INLINE void doCallOnThis() { enterWith(buildFrame(), registers_[thisRegister]); }
    HEITML_INLINE void doCallMethod() {
        CallSite& site = *now_->call;
        if (!b().isObject() || b().asObject().objectClass() != site.receiverClass || site.receiverClass == nullptr)
            [[unlikely]]
            machine_.findMethod(site, b(), site.name);
        callFoundMethod();
    }
    HEITML_INLINE void doCallComputed() {
        machine_.findComputedMethod(*now_->call, b(), c());
        callFoundMethod();
    }
    HEITML_INLINE void doCallNative() {
        Frame& frame = buildFrame();
        save();
        setFrame(frame);
        Call call(machine_, heap(), *frame.function, frame.registers);
        Value result = frame.function->builtin->run(call);
        releaseRegisters(frame.registers, reinterpret_cast<Value*>(frame.next));
        setFrame(*frame.caller);
        if (result.isUndefined() && now_->flag) [[unlikely]]
            Machine::failNoResult(*now_->call);
        spend(nativeSteps);
        set(std::move(result));
    }
    HEITML_INLINE void doCallUnit() {
        save();
        const Function& unit = machine_.openUnit(b(), now_->c != 0);
        spend(static_cast<std::int64_t>(unit.code.size()));
        Frame& frame = allocateFrame(machine_, unit, inWholeGroups(unit.registerCount));
        new (frame.registers) Value(registers_[thisRegister]);
        enter(frame, unit.code.data());
    }
    HEITML_INLINE void doReturn() {
        if (HEITML_USUALLY(a().isImmediate()) && HEITML_USUALLY(!now_->flag)) {
            Value result = a().copyImmediate();
            leave();
            return setImmediate(std::move(result));
        }
        declared(a());
        if (now_->flag) [[unlikely]]
            Machine::copyOutputs(*frame_);
        Value result = std::move(a());
        leave();
        set(std::move(result));
    }
    HEITML_INLINE void doReturnNothing() {
        if (now_->flag) [[unlikely]]
            copyOutputs(*frame_);
        leave();
        if (now_->flag) [[unlikely]]
            Machine::failNoResult(*now_->call);
        setImmediate(Value());
    }
    HEITML_INLINE void doJumpIfIdGiven() { branch(machine_.isIdentityGiven()); }
    HEITML_INLINE void doBindIdentity() { machine_.bindIdentity(a()), ++now_; }
    HEITML_INLINE void doStoreExtras() { Machine::storeExtras(a().asObject(), b()), ++now_; }

    HEITML_INLINE void doRunContent() {
        Frame& running = *frame_;
        Frame& environment = reinterpret_cast<Frame*>(registers_)[-1];
        const Frame& owner = *environment.caller;
        if (environment.function->hasOutputs)
            copyOutputs(environment);
        if (!owner.waiting->call->hasContent) [[unlikely]] {
            ++now_;
            return;
        }
        if (running.next >= machine_.stackLimit_) [[unlikely]]
            Machine::failDepth(running);
        spend(static_cast<std::int64_t>(owner.waiting[1].operands.jump));
        save();
        Frame* const content = running.next;
        *content = {&running, &environment, owner.function, owner.registers, nullptr, content + 1, running.depth};
        setFrame(*content);
        registers_ = owner.registers;
        now_ = owner.waiting + 2;
    }
    HEITML_INLINE void doEndContent() {
        resume(*frame_->caller);
        ++now_;
    }
    HEITML_INLINE void doLeaveContent() {
        setFrame(machine_.unwindTo(*frame_->environment->caller));
        ++now_;
    }

    HEITML_INLINE void doBeginTry() { machine_.beginTry(*now_), ++now_; }
    HEITML_INLINE void doBeginQuery() { machine_.beginQuery(&a()), ++now_; }
    HEITML_INLINE void doSetColumn() { machine_.columns_.back() = {a(), b()}, ++now_; }
    HEITML_INLINE void doFinishCollecting() { save(), set(machine_.finishCollecting()); }
    HEITML_INLINE void doLeaveBlock() { machine_.leaveBlock(), ++now_; }
    HEITML_INLINE void doFail() { failWith(a(), b()); }
    HEITML_INLINE void doHalt() { save(); }

private:
    /// Instructions between two looks at the clock, and what a built-in counts as, besides the work that it reports.
    static constexpr std::int64_t stepsBetweenChecks = 50000;
    static constexpr std::int64_t nativeSteps = 20;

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
        a().overwrite(std::move(result));
        ++now_;
    }
    HEITML_INLINE void setCopy(const Value& source) {
        assign(a(), source);
        ++now_;
    }
    HEITML_INLINE static void assign(Value& target, const Value& source) {
        if (source.isImmediate()) [[likely]]
            target.overwrite(source.copyImmediate());
        else
            target = declared(source);
    }

    HEITML_INLINE void spend(std::int64_t steps) {
        stepsLeft_ -= steps;
        if (stepsLeft_ < 0) [[unlikely]] {
            stepsLeft_ = stepsBetweenChecks;
            heap().budget.checkTime();
        }
    }

    [[nodiscard]] HEITML_INLINE bool isKnownShape(const Value& holder) const {
        return HEITML_USUALLY(holder.isObject()) && HEITML_USUALLY(holder.asObject().shape() == now_->field->shape);
    }
    HEITML_INLINE static std::uint32_t indexIn(const Value& key) {
        return static_cast<std::uint32_t>(key.asSmallInteger());
    }
    HEITML_INLINE static bool hasElement(const Value& holder, const Value& key) {
        return HEITML_USUALLY(holder.isObject()) && HEITML_USUALLY(key.isSmallInteger()) &&
               HEITML_USUALLY(holder.asObject().isDenseAt(indexIn(key)));
    }

    /// Gives a number that needs no cell as a real. False for any other value.
    HEITML_INLINE static bool readReal(const Value& value, double& real) {
        if (value.isPlainReal()) [[likely]] {
            real = value.asPlainReal();
            return true;
        }
        real = value.asSmallInteger();
        return value.isSmallInteger();
    }

    [[gnu::noinline]] static Value appendInteger(Heap& heap, const String& left, std::int32_t right);

    HEITML_INLINE void arithmetic(Arithmetic operation) {
        const Value& left = b();
        const Value& right = c();
        if (Value::areSmallIntegers(left, right)) [[likely]] {
            std::int32_t result = 0;
            if ((operation < Arithmetic::Divide || right.asSmallInteger() > 0) &&
                calculateIntegers(operation, left.asSmallInteger(), right.asSmallInteger(), result)) [[likely]]
                return setImmediate(Value::integer(result));
        } else if (double first = 0, second = 0; operation != Arithmetic::Modulo && readReal(left, first) &&
                                                 readReal(right, second) &&
                                                 (operation != Arithmetic::Divide || second != 0)) [[likely]] {
            return setImmediate(Value::calculatedReal(calculateReals(operation, first, second)));
        } else if (operation == Arithmetic::Add && left.isString() && right.isString()) {
            return set(String::append(heap(), left.asString(), right.asString().view()));
        } else if (operation == Arithmetic::Add && left.isString() && right.isSmallInteger()) {
            return set(appendInteger(heap(), left.asString(), right.asSmallInteger()));
        }
        save();
        machine_.calculate(a(), operation, left, right);
        ++now_;
    }
    HEITML_INLINE void arithmeticWithNumber(Arithmetic operation) {
        const std::int32_t number = now_->operands.number;
        if (operation >= Arithmetic::Divide && number <= 0)
            __builtin_unreachable();
        std::int32_t result = 0;
        if (HEITML_USUALLY(b().isSmallInteger()) &&
            HEITML_USUALLY(calculateIntegers(operation, b().asSmallInteger(), number, result)))
            return setImmediate(Value::integer(result));
        if (operation != Arithmetic::Modulo && b().isPlainReal())
            return setImmediate(Value::calculatedReal(calculateReals(operation, b().asPlainReal(), number)));
        save();
        machine_.calculateWithNumber(a(), operation, b(), number);
        ++now_;
    }

    HEITML_INLINE void branch(bool outcome) {
        if (outcome == now_->flag)
            doJump();
        else
            ++now_;
    }
    HEITML_INLINE void branchOn(Relation relation) {
        if (Value::areSmallIntegers(a(), b())) [[likely]]
            return branch(holds(relation, a().asSmallInteger(), b().asSmallInteger()));
        if (double first = 0, second = 0; readReal(a(), first) && readReal(b(), second)) [[likely]]
            return branch(holds(relation, first, second));
        save();
        branch(machine_.test(relation, a(), b()));
    }
    HEITML_INLINE void branchOnNumber(Relation relation) {
        if (a().isSmallInteger()) [[likely]]
            return branch(holds(relation, a().asSmallInteger(), now_->operands.number));
        if (a().isPlainReal())
            return branch(holds<double>(relation, a().asPlainReal(), now_->operands.number));
        save();
        branch(machine_.testWithNumber(relation, a(), now_->operands.number));
    }

    HEITML_INLINE void stepWideLoop() {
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
        b().overwrite(Value::integer(static_cast<std::int32_t>(counter)));
        doJump();
    }
    [[nodiscard]] HEITML_INLINE std::uint32_t nextIndex() const {
        return static_cast<std::uint32_t>((&a())[1].asSmallInteger() + 1);
    }

    [[nodiscard]] HEITML_INLINE bool hasRoom(const Frame& caller) const {
        return HEITML_USUALLY(caller.depth < Stack::deepestCall) && HEITML_USUALLY(caller.next < machine_.stackLimit_);
    }
    /// A frame above the running one, with empty registers. Until it is entered, an error is the caller's.
    HEITML_INLINE static Frame& allocateFrame(Machine& machine, const Function& function, std::uint32_t registerCount) {
        Frame& caller = *machine.frame_;
        if ((caller.depth >= Stack::deepestCall && function.builtin == nullptr) || caller.next >= machine.stackLimit_)
            Machine::failDepth(caller);
        return placeFrame(caller, function, registerCount);
    }
    HEITML_INLINE static Frame& placeFrame(Frame& caller, const Function& function, std::uint32_t registerCount) {
        Frame& frame = *caller.next;
        auto* const registers = reinterpret_cast<Value*>(&frame + 1);
        Value* const end = registers + registerCount;
        frame.caller = &caller;
        frame.environment = nullptr;
        frame.function = &function;
        frame.registers = registers;
        frame.next = reinterpret_cast<Frame*>(end);
        frame.depth = caller.depth + 1;
        // Most methods need no loop this way; registers past the end lie in stack that is free.
        std::uninitialized_default_construct_n(registers, Stack::registersAtOnce);
        if (registerCount > Stack::registersAtOnce)
            std::uninitialized_default_construct(registers + Stack::registersAtOnce, end);
        return frame;
    }
    HEITML_INLINE Frame& buildFrame() {
        const CallSite& site = *now_->call;
        stepsLeft_ -= site.codeSize;
        if (HEITML_USUALLY(site.boundTo != nullptr) && HEITML_USUALLY(!site.hasExtras) &&
            HEITML_USUALLY(stepsLeft_ >= 0) && HEITML_USUALLY(site.registerCount <= Stack::registersAtOnce) &&
            HEITML_USUALLY(hasRoom(*frame_))) {
            Frame& frame = placeFrame(*frame_, *site.boundTo, site.registerCount);
            passArguments(machine_, site, registers_, reinterpret_cast<Value*>(&frame + 1));
            return frame;
        }
        spend(0);
        return buildAnyFrame(machine_, *now_->call);
    }
    [[gnu::noinline]] static Frame& buildAnyFrame(Machine& machine, CallSite& site);
    HEITML_INLINE static void passArguments(Machine& machine, const CallSite& site, Value* from, Value* to) {
        for (const Argument& argument : site.arguments) {
            // A constant's source is `this`, which is never an immediate.
            Value& source = from[argument.source];
            Value* const target = to + argument.target;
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
    }
    HEITML_INLINE void setFrame(Frame& frame) { machine_.frame_ = frame_ = &frame; }
    HEITML_INLINE void enter(Frame& frame, const Instruction* code) {
        frame_->waiting = now_;
        setFrame(frame);
        registers_ = reinterpret_cast<Value*>(&frame + 1);
        now_ = code;
    }
    HEITML_INLINE void enter(Frame& frame) { enter(frame, now_->call->code); }
    HEITML_INLINE void enterWith(Frame& frame, const Value& self) {
        new (frame.registers) Value(self);
        enter(frame);
    }
    HEITML_INLINE void callFoundMethod() {
        Frame& frame = buildFrame();
        const Class* const constructs = now_->call->callee.constructs;
        new (frame.registers) Value(constructs == nullptr ? b() : makeObject(heap(), constructs));
        enter(frame);
    }
    HEITML_INLINE void resume(Frame& frame) {
        setFrame(frame);
        registers_ = frame.registers;
        now_ = frame.waiting;
    }
    /// They come in whole groups.
    HEITML_INLINE static void releaseRegisters(Value* registers, const Value* end) {
        do {
#pragma GCC unroll 4
            for (std::uint32_t index = 0; index < registersInGroup; ++index)
                if (registers[index].isCell()) [[unlikely]]
                    registers[index].~Value();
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
    HEITML_INLINE void leave() {
        const Frame& frame = reinterpret_cast<Frame*>(registers_)[-1];
        Frame& caller = *frame.caller;
        Value* const registers = std::exchange(registers_, caller.registers);
        now_ = caller.waiting;
        releaseRegisters(registers, reinterpret_cast<Value*>(frame.next));
        setFrame(caller);
    }

    [[noreturn, gnu::noinline]] static void failForIn(const Value& value);
    [[noreturn, gnu::noinline]] static void failWith(const Value& message, const Value& suggestion);

    Machine& machine_;
    /// A copy of the machine's.
    Frame* frame_;
    const Instruction* now_;
    Value* registers_;
    std::int64_t stepsLeft_ = stepsBetweenChecks;
};

} // namespace heitml
