// The instructions for values, fields, output and blocks, on top of those for numbers and calls. Each is one small
// member function that handles the common operands and leaves the rest to the operators or the Machine.
#pragma once

#include "output/html_escape.hpp"
#include "runtime/interpreter/call_instructions.hpp"
#include "runtime/members.hpp"
#include "runtime/object.hpp"
#include "support/numbers.hpp"

#include <cstdint>
#include <new>
#include <span>
#include <utility>

namespace heitml {

class Interpreter : public CallInstructions {
public:
    using CallInstructions::CallInstructions;

    HEITML_INLINE void doMove() { setCopy(b()); }
    HEITML_INLINE void doMoveSoft() { set(Value(b())); }
    HEITML_INLINE void doLoadConstant() { setCopy(*now_->constant); }
    HEITML_INLINE void doLoadInteger() { setImmediate(Value::integer(now_->operands.number)); }
    HEITML_INLINE void doLoadGlobal() { save(), set(Value(machine_.global(static_cast<Global>(now_->b)))); }
    HEITML_INLINE void doLoadThis() { set(machine_.thisOf(&frame())); }
    HEITML_INLINE void doLoadParent() { set(machine_.parent()); }
    HEITML_INLINE void doLoadCreator() { set(machine_.thisOf(frame().activation().caller)); }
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
        if (const Value* const field = findKnownField(now_->b)) [[likely]]
            return setCopy(*field);
        startAfresh();
        set(getField(b(), *now_->field));
    }
    HEITML_INLINE void doGetFieldSoft() {
        if (const Value* const field = findKnownField(now_->b)) [[likely]]
            return setCopy(*field);
        startAfresh();
        set(findField(b(), *now_->field));
    }
    HEITML_INLINE void doSetField() {
        const FieldSite& site = *now_->field;
        Object* const object = readObject(now_->a);
        if (object != nullptr && object->shape() == site.shape) {
            assign(object->knownField(site.index), b());
        } else if (object != nullptr && HEITML_USUALLY(object->shape() == site.shapeWithout) &&
                   HEITML_USUALLY(object->canTakeSuccessor())) {
            object->takeSuccessor(site.shapeWith, copyOf(b()));
        } else {
            startAfresh();
            setField(a(), *now_->field, b());
        }
        ++now_;
    }
    HEITML_INLINE void doGetIndex() {
        if (const Value* const element = findElement(now_->b)) [[likely]]
            return setCopy(*element);
        startAfresh();
        if (const Value* const field = b().isObject() && c().isString() ? b().asObject().peek(c().asString()) : nullptr)
            return setCopy(*field);
        set(getEntry(*frame_->function, heap(), b(), c()));
    }
    HEITML_INLINE void doGetIndexSoft() {
        if (!HEITML_USUALLY(b().isObject()) || !HEITML_USUALLY(c().isString()))
            return save(), set(findEntry(*frame_->function, heap(), b(), c()));
        const Value* const field = b().asObject().peek(c().asString());
        setImmediate(field != nullptr ? copyOf(*field) : Value());
    }
    HEITML_INLINE void doSetIndex() {
        if (Value* const element = findElement(now_->a)) [[likely]] {
            assign(*element, b());
        } else if (startAfresh(); a().isObject() && c().isString()) {
            if (Value* const field = a().asObject().peek(c().asString()))
                assign(*field, b());
            else
                a().asObject().appendNew(c().asString(), declared(b()));
        } else {
            setEntry(*frame_->function, a(), c(), b());
        }
        ++now_;
    }
    HEITML_INLINE void doLength() {
        setImmediate(Value::integer(b().isObject() ? static_cast<std::int32_t>(b().asObject().size()) : lengthOf(b())));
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
    HEITML_INLINE void printIn(const Format& format) {
        if (a().isNull()) [[unlikely]]
            printNull(machine_, format);
        else
            machine_.output_->print(declared(a()), format);
    }
    [[gnu::noinline]] static void printNull(Machine& machine, Format format) {
        format.hidesNull = machine.rules().nullPrintsNothing;
        machine.output().print(Value::null(), format);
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
            printIn(byPlace);
        }
        ++now_;
    }
    HEITML_INLINE void doPrintFormatted() {
        printIn(*now_->format);
        ++now_;
    }
    HEITML_INLINE void doPrintComputed() {
        machine_.printComputed(a(), b(), now_->flag);
        ++now_;
    }

    HEITML_INLINE void doBeginTry() { machine_.beginTry(*now_), ++now_; }
    HEITML_INLINE void doBeginQuery() { machine_.beginQuery(&a()), ++now_; }
    HEITML_INLINE void doNextRows() { branch(machine_.laterRows_ != nullptr && (save(), machine_.takeNextRows(&a()))); }
    HEITML_INLINE void doLastRows() { machine_.takeLastRows(a()), ++now_; }
    HEITML_INLINE void doSetColumn() { machine_.columns_.back() = {a(), b()}, ++now_; }
    HEITML_INLINE void doFinishCollecting() { save(), set(machine_.finishCollecting()); }
    HEITML_INLINE void doLeaveBlock() { machine_.leaveBlock(), ++now_; }
    HEITML_INLINE void doFail() { failWith(a(), b()); }
    HEITML_INLINE void doHalt() { save(); }

private:
    /// Null unless the register holds an object of the shape that the instruction last met.
    [[nodiscard]] HEITML_INLINE Value* findKnownField(Register holder) const {
        const Object* const object = readObject(holder);
        if (object == nullptr || !HEITML_USUALLY(object->shape() == now_->field->shape))
            return nullptr;
        return notNull(&object->knownField(now_->field->index));
    }
    /// Null unless the register holds an object that has the index c, and is no dictionary.
    [[nodiscard]] HEITML_INLINE Value* findElement(Register holder) const {
        const Object* const object = readObject(holder);
        std::int32_t index = 0;
        if (object == nullptr || !readInteger(now_->c, index) ||
            !HEITML_USUALLY(object->isDenseAt(static_cast<std::uint32_t>(index))) ||
            !HEITML_USUALLY(!object->isDictionary()))
            return nullptr;
        return notNull(&object->knownField(static_cast<std::uint32_t>(index)));
    }
    [[nodiscard]] HEITML_INLINE std::uint32_t nextIndex() const {
        return static_cast<std::uint32_t>((&a())[1].asSmallInteger() + 1);
    }

    [[noreturn, gnu::noinline]] static void failForIn(const Value& value);
    [[noreturn, gnu::noinline]] static void failWith(const Value& message, const Value& suggestion);
};

} // namespace heitml
