#include "runtime/shape.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <new>
#include <span>

namespace heitml {
namespace {

// These bound what shared shapes can hold on to, since they are not freed before the request ends.
constexpr std::uint32_t mostSharedNames = 32;
constexpr std::size_t longestSharedName = 64;
constexpr unsigned mostSuccessors = 64;
constexpr unsigned mostSharedShapes = 2048;

/// Up to this size a search through the names beats a table.
constexpr std::uint32_t largestUnindexed = 8;
constexpr std::size_t nameBytes = sizeof(void*);

} // namespace

Shape& Shape::makeEmpty(Heap& heap) {
    heap.emptyShape = new (heap.allocate(sizeof(Shape))) Shape(heap);
    heap.emptyShape->isShared_ = true;
    return *heap.emptyShape;
}

std::uint32_t Shape::find(std::string_view name, std::uint32_t hash) const {
    if (name.size() > longestSharedName) [[unlikely]]
        heap_->budget.spend(name.size()); // For hashing it, too.
    const auto matches = [&](const String& candidate) __attribute__((always_inline)) {
        return areSameShortBytes(candidate.view(), name) || sameName(candidate.view(), name);
    };
    if (slots_ == nullptr) {
        for (std::uint32_t index = 0; index < size_; ++index)
            if (names_[index] != nullptr && names_[index]->hash() == hash && matches(*names_[index]))
                return index;
        return notFound;
    }
    // A field is often read and then written, and the second search need not repeat the first one's collisions.
    if (recent_.hash == hash && nameAt(recent_.index) != nullptr && matches(*names_[recent_.index]))
        return recent_.index;
    for (std::uint32_t probe = hash;; ++probe) {
        const Slot slot = slots_[probe & (slotCount_ - 1)];
        if (slot.hash == hash && matches(*names_[slot.index]))
            return (recent_ = slot).index;
        if (slot.hash == 0)
            return notFound;
    }
}

Shape* Shape::successor(const String& name) {
    unsigned count = 0;
    for (Shape* shape = firstSuccessor_; shape != nullptr; shape = shape->nextSibling_, ++count) {
        const String& last = *shape->names_[size_];
        if (last.hash() == name.hash() && last.view() == name.view())
            return shape;
    }
    if (!isShared_ || size_ == mostSharedNames || name.size() > longestSharedName || count == mostSuccessors ||
        heap_->sharedShapeCount == mostSharedShapes)
        return nullptr;
    Shape& shape = copy(size_ + 1);
    shape.setName(size_, &name);
    shape.isShared_ = true;
    shape.nextSibling_ = firstSuccessor_;
    ++heap_->sharedShapeCount;
    return firstSuccessor_ = &shape;
}

Shape& Shape::makePrivate() const {
    return copy(size_ + 1);
}

Shape& Shape::copy(std::uint32_t capacity) const {
    Shape& shape = *new (heap_->allocate(sizeof(Shape))) Shape(*heap_);
    shape.reserve(capacity);
    for (std::uint32_t index = 0; index < size_; ++index)
        shape.setName(index, names_[index]);
    return shape;
}

void Shape::reserve(std::uint32_t capacity) {
    if (capacity <= capacity_)
        return;
    capacity = std::max(capacity, capacity_ + capacity_ / 2);
    names_ = static_cast<const String**>(names_ == nullptr
                                             ? heap_->allocate(capacity * nameBytes)
                                             : heap_->reallocate(names_, capacity_ * nameBytes, capacity * nameBytes));
    capacity_ = capacity;
}

void Shape::setName(std::uint32_t index, const String* name) {
    if (index >= size_) {
        if (name == nullptr)
            return;
        reserve(index + 1);
        std::fill(names_ + size_, names_ + index + 1, nullptr);
        size_ = index + 1;
    }
    if (size_ > largestUnindexed && (namedCount_ + 1) * 2 > slotCount_)
        growSlots();
    if (name != nullptr)
        Value::share(*name).forget();
    leave(index);
    if (name == nullptr)
        return;
    names_[index] = name;
    ++namedCount_;
    if (slots_ != nullptr)
        enter({name->hash(), index});
}

void Shape::growSlots() {
    const std::uint32_t count = std::max(4 * largestUnindexed, slotCount_ * 2);
    auto* const slots = static_cast<Slot*>(heap_->allocate(count * sizeof(Slot)));
    std::fill_n(slots, count, Slot{});
    const std::span old(std::exchange(slots_, slots), std::exchange(slotCount_, count));
    if (old.empty()) {
        for (std::uint32_t index = 0; index < size_; ++index)
            if (names_[index] != nullptr)
                enter({names_[index]->hash(), index});
        return;
    }
    for (const Slot slot : old)
        if (slot.hash != 0)
            enter(slot);
    heap_->release(old.data(), old.size_bytes());
}

void Shape::enter(Slot slot) {
    std::uint32_t probe = slot.hash;
    while (slots_[probe & (slotCount_ - 1)].hash != 0)
        ++probe;
    slots_[probe & (slotCount_ - 1)] = slot;
}

/// Takes a field's name away.
void Shape::leave(std::uint32_t index) {
    if (names_[index] == nullptr)
        return;
    const Value name = Value::adopt(std::exchange(names_[index], nullptr));
    --namedCount_;
    if (slots_ == nullptr)
        return;
    const std::uint32_t mask = slotCount_ - 1;
    std::uint32_t probe = name.asString().hash();
    while (slots_[probe & mask].index != index)
        ++probe;
    slots_[probe & mask] = {};
    // The rest of the run may have probed past the new gap.
    while (slots_[++probe & mask].hash != 0)
        enter(std::exchange(slots_[probe & mask], {}));
}

void Shape::shiftIndexes(std::uint32_t from, std::int32_t distance) {
    heap_->budget.spend(slotCount_ / 4);
    for (Slot& slot : std::span(slots_, slotCount_))
        slot.index += slot.hash != 0 && slot.index >= from ? static_cast<std::uint32_t>(distance) : 0;
}

void Shape::insertUnnamed(std::uint32_t index) {
    if (index >= size_)
        return;
    reserve(size_ + 1);
    shiftIndexes(index, 1);
    std::copy_backward(names_ + index, names_ + size_, names_ + size_ + 1);
    names_[index] = nullptr;
    ++size_;
}

void Shape::remove(std::uint32_t index) {
    if (index >= size_)
        return;
    leave(index);
    if (index + 1 < size_)
        shiftIndexes(index, -1);
    std::copy(names_ + index + 1, names_ + size_, names_ + index);
    --size_;
}

void Shape::truncate(std::uint32_t size) {
    while (size_ > size)
        leave(--size_);
}

void Shape::destroy() noexcept {
    for (const String* name : std::span(names_, size_))
        if (name != nullptr)
            Value::adopt(name);
    if (slots_ != nullptr)
        heap_->release(slots_, slotCount_ * sizeof(Slot));
    heap_->release(names_, capacity_ * nameBytes);
    heap_->release(this, sizeof(Shape));
}

} // namespace heitml
