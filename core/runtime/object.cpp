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
    return class_ == nullptr || class_->name.empty() ? "Object" : class_->name;
}

Value Object::makeDictionary(Heap& heap) {
    Value dictionary = make(heap);
    dictionary.asObject().shape_ = &Shape::makeExact(heap);
    dictionary.asObject().markAsJsonObject();
    return dictionary;
}

Shape& Object::ownShape() {
    if (shape_->isShared())
        shape_ = &shape_->makePrivate();
    return *shape_;
}

void Object::set(const String& name, Value value) {
    if (Value* const field = peek(name))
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

std::uint32_t Object::placeOfSpelling(const String& name) const {
    const std::uint32_t place = shape_->find(name);
    return place != notFound && shape_->nameAt(place)->view() == name.view() ? place : notFound;
}

void Object::setExactly(const String& name, Value value) {
    if (const std::uint32_t place = placeOfSpelling(name); place != notFound)
        values_[place] = std::move(value);
    else
        append(&name, std::move(value));
}

void Object::setExactly(std::string_view name, Value value) {
    if (const Shape* const next = shape_->size() == size_ ? shape_->knownSuccessor(name) : nullptr)
        appendWithShape(next, std::move(value));
    else
        setExactly(makeString(heap(), name).asString(), std::move(value));
}

void Object::setFrom(const Object& other, std::uint32_t index) {
    const String& name = *other.nameAt(index);
    other.shape_->isCaseSignificant(index) ? setExactly(name, other[index]) : set(name, other[index]);
}

void Object::merge(const Object& other) {
    for (std::uint32_t index = 0; index < other.size(); ++index)
        other.nameAt(index) != nullptr ? setFrom(other, index) : append(other[index]);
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

void Object::appendNew(const String& name, const Value& value) {
    if (shape_->isShared())
        return append(&name, value);
    append(value);
    shape_->addNewName(size_ - 1, name);
}

void Object::appendKeepingFirst(const String& name, Value value) {
    append(peek(name) == nullptr ? &name : nullptr, std::move(value));
}

void Object::setName(std::uint32_t index, const String* name) {
    if (name != nameAt(index))
        ownShape().setName(index, name);
}

void Object::insertUnnamed(std::uint32_t index, Value value) {
    closeHoles();
    heap().budget.spend((size_ - index) / 4);
    if (index < shape_->size())
        ownShape().insertUnnamed(index);
    append(Value());
    relocate(values_ + index + 1, values_ + index, size_ - 1 - index);
    new (values_ + index) Value(std::move(value));
}

void Object::remove(std::uint32_t index) {
    // The first and the last place are never holes.
    if (index != 0 && index + 1 != size())
        closeHoles();
    const std::uint32_t place = index + 1 == size() ? size_ - 1 : index;
    if (place < shape_->size())
        ownShape().setName(place, nullptr);
    removeAt(place);
}

bool Object::remove(const String& name) {
    const std::uint32_t place =
        shape_->isShared() && shape_->find(name) == notFound ? notFound : ownShape().takeName(name);
    if (place != notFound)
        removeAt(place);
    return place != notFound;
}

void Object::removeAt(std::uint32_t place) {
    heap().budget.spendUnchecked(1);
    const Value removed = std::move(values_[place]);
    if (isInline())
        return closeHolesFrom(place);
    removed_.firstHole = hasHoles_ ? std::min(removed_.firstHole, place) : place;
    ++removed_.holeCount;
    for (; removed_.holeCount > 0 && values_[0].isUndefined(); --removed_.holeCount)
        dropFirst();
    for (; removed_.holeCount > 0 && values_[size_ - 1].isUndefined(); --removed_.holeCount)
        --size_;
    if (size_ < shape_->size())
        shape_->truncate(size_);
    hasHoles_ = removed_.holeCount > 0;
    // The machine takes an object with a shared shape to have no holes.
    if (shape_->isShared())
        closeHoles();
}

void Object::dropFirst() {
    if (shape_->size() > 0)
        shape_->dropFirst();
    ++values_;
    --size_;
    --capacity_;
    ++removed_.skipped;
    removed_.firstHole -= removed_.firstHole > 0 ? 1 : 0;
}

void Object::closeHolesFrom(std::uint32_t place) {
    heap().budget.spendUnchecked((size_ - place) / 2);
    std::uint32_t holesLeft = isInline() ? 1 : std::exchange(removed_.holeCount, 0);
    std::uint32_t kept = place;
    const std::uint32_t namedEnd = shape_->size();
    for (; holesLeft > 0 || place < namedEnd; ++place) {
        if (values_[place].isUndefined()) {
            --holesLeft;
            continue;
        }
        if (kept != place)
            shape_->moveName(place, kept);
        relocate(values_ + kept++, values_ + place, 1);
    }
    relocate(values_ + kept, values_ + place, size_ - place);
    size_ -= place - kept;
    hasHoles_ = false;
    if (kept < namedEnd)
        shape_->truncate(kept);
}

void Object::resize(std::size_t size) {
    closeHoles();
    reserve(size);
    heap().budget.spend(std::max<std::size_t>(size, size_) - std::min<std::size_t>(size, size_));
    if (size < shape_->size())
        ownShape().truncate(static_cast<std::uint32_t>(size));
    while (size_ > size)
        values_[--size_].~Value();
    while (size_ < size)
        new (values_ + size_++) Value(Value::null());
}

void Object::makeRoom() {
    if (hasHoles_ && removed_.holeCount > size_ / 4)
        closeHoles();
    else
        reserve(std::size_t{size_} + 1);
}

void Object::reserve(std::size_t capacity) {
    constexpr std::size_t fewestOutside = 8;
    constexpr std::size_t mostInRecord = 32;
    if (capacity <= capacity_)
        return;
    if (isInline() && capacity <= mostInRecord)
        moveOut(std::max(capacity, fewestOutside));
    else
        grow(capacity);
}

void Object::moveOut(std::size_t capacity) {
    void* const memory = heap().allocate(capacity * sizeof(Value));
    values_ = static_cast<Value*>(std::memcpy(memory, inlineValues_.data(), inlineValues_.size()));
    removed_ = {};
    capacity_ = static_cast<std::uint32_t>(capacity);
}

[[gnu::noinline]] void Object::grow(std::size_t capacity) {
    constexpr std::size_t mostFields = std::size_t{1} << 30U;
    if (capacity > mostFields) {
        heap().budget.require(capacity * sizeof(Value));
        failLimit(concat("an object cannot have more than ", mostFields, " fields"));
    }
    if (!isInline() && removed_.skipped > 0) {
        const std::uint32_t skipped = std::exchange(removed_.skipped, 0);
        relocate(values_ - skipped, values_, size_);
        values_ -= skipped;
        capacity_ += skipped;
        // With little room won, a queue would slide again and again.
        if (capacity + size_ / 2 <= capacity_)
            return;
    }
    const std::size_t spare = std::min<std::size_t>(capacity_ / 2 + 4, heap().budget.memoryLeft() / 2 / sizeof(Value));
    capacity = std::max(capacity, capacity_ + spare);
    if (isInline())
        return moveOut(capacity);
    values_ = static_cast<Value*>(heap().reallocate(values_, capacity_ * sizeof(Value), capacity * sizeof(Value)));
    capacity_ = static_cast<std::uint32_t>(capacity);
}

/// Objects that die with this one wait in a list, since recursion would overflow the stack on a long chain of links.
void Object::destroy() noexcept {
    Heap& owner = heap();
    nextDead_ = nullptr;
    for (Object* waiting = this; waiting != nullptr;) {
        Object& dead = *std::exchange(waiting, waiting->nextDead_);
        for (Value& value : std::span(dead.values_, dead.size_)) {
            if (value.isString()) {
                if (auto& string = const_cast<String&>(value.asString()); --string.references == 0)
                    string.destroy();
            } else if (!value.isObject()) {
                value.~Value();
            } else if (Object& child = value.asObject(); --child.references == 0) {
                child.nextDead_ = waiting;
                waiting = &child;
            }
        }
        if (!dead.shape_->isShared())
            dead.shape_->destroy();
        if (!dead.isInline())
            owner.release(dead.values_ - dead.removed_.skipped,
                          (dead.removed_.skipped + dead.capacity_) * sizeof(Value));
        owner.release(&dead, sizeof(Object));
    }
}

} // namespace heitml
