#include "runtime/object.hpp"

#include "runtime/class.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace heitml {
namespace {

/// A Value is only its bits, so moving those moves its reference.
void relocate(void* target, const void* source, std::size_t count) {
    std::memmove(target, source, count * sizeof(Value));
}

} // namespace

std::string_view Object::className() const {
    return class_ == nullptr ? "Object" : class_->name;
}

bool Object::hasNamedField() const {
    for (std::uint32_t index = shape_->size(); index > 0; --index)
        if (nameAt(index - 1) != nullptr)
            return true;
    return false;
}

Shape& Object::ownShape() {
    if (shape_->isShared())
        shape_ = &shape_->makePrivate();
    return *shape_;
}

void Object::set(const String& name, Value value) {
    if (Value* const field = find(name))
        *field = std::move(value);
    else
        append(&name, std::move(value));
}

void Object::set(std::string_view name, Value value) {
    if (Value* const field = find(name))
        *field = std::move(value);
    else
        append(&makeString(heap(), name).asString(), std::move(value));
}

void Object::merge(const Object& other) {
    for (std::uint32_t index = 0; index < other.size(); ++index) {
        if (const String* const name = other.nameAt(index))
            set(*name, other[index]);
        else
            append(other[index]);
    }
}

void Object::append(const String* name, Value value) {
    append(std::move(value));
    if (name == nullptr)
        return;
    if (Shape* const next = shape_->size() + 1 == size_ ? shape_->successor(*name) : nullptr)
        shape_ = next;
    else
        ownShape().setName(size_ - 1, name);
}

void Object::appendKeepingFirst(const String& name, Value value) {
    append(indexOf(name) == notFound ? &name : nullptr, std::move(value));
}

void Object::setName(std::uint32_t index, const String* name) {
    if (name != nameAt(index))
        ownShape().setName(index, name);
}

void Object::insertUnnamed(std::uint32_t index, Value value) {
    heap().budget.spend((size_ - index) / 4);
    if (index < shape_->size())
        ownShape().insertUnnamed(index);
    append(Value());
    relocate(values_ + index + 1, values_ + index, size_ - 1 - index);
    new (values_ + index) Value(std::move(value));
}

void Object::remove(std::uint32_t index) {
    heap().budget.spend((size_ - index) / 4);
    if (index < shape_->size())
        ownShape().remove(index);
    const Value removed = std::move(values_[index]);
    relocate(values_ + index, values_ + index + 1, --size_ - index);
}

void Object::resize(std::size_t size) {
    reserve(size);
    heap().budget.spend(std::max<std::size_t>(size, size_) - std::min<std::size_t>(size, size_));
    if (size < shape_->size())
        ownShape().truncate(static_cast<std::uint32_t>(size));
    while (size_ > size)
        values_[--size_].~Value();
    while (size_ < size)
        new (values_ + size_++) Value(Value::null());
}

void Object::reserve(std::size_t capacity) {
    constexpr std::size_t mostFields = std::size_t{1} << 30U;
    if (capacity <= capacity_)
        return;
    if (capacity > mostFields) {
        heap().budget.require(capacity * sizeof(Value));
        failLimit(concat("an object cannot have more than ", mostFields, " fields"));
    }
    const std::size_t spare = std::min<std::size_t>(capacity_ / 2 + 4, heap().budget.memoryLeft() / 2 / sizeof(Value));
    capacity = std::max(capacity, capacity_ + spare);
    if (capacity_ == inlineCapacity) {
        void* const memory = heap().allocate(capacity * sizeof(Value));
        values_ = static_cast<Value*>(std::memcpy(memory, inlineValues_.data(), inlineValues_.size()));
    } else {
        values_ = static_cast<Value*>(heap().reallocate(values_, capacity_ * sizeof(Value), capacity * sizeof(Value)));
    }
    capacity_ = static_cast<std::uint32_t>(capacity);
}

/// Objects that die with this one wait in a list, since recursion would overflow the stack on a long chain of links.
void Object::destroy() noexcept {
    Heap& owner = heap();
    nextDead_ = nullptr;
    for (Object* waiting = this; waiting != nullptr;) {
        Object& dead = *std::exchange(waiting, waiting->nextDead_);
        for (Value& value : dead.values()) {
            if (!value.isObject()) {
                value.~Value();
            } else if (Object& child = value.asObject(); --child.references == 0) {
                child.nextDead_ = waiting;
                waiting = &child;
            }
        }
        if (!dead.shape_->isShared())
            dead.shape_->destroy();
        if (dead.capacity_ != inlineCapacity)
            owner.release(dead.values_, dead.capacity_ * sizeof(Value));
        owner.release(&dead, sizeof(Object));
    }
}

} // namespace heitml
