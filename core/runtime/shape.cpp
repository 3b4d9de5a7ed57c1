#include "runtime/shape.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <new>
#include <span>
#include <utility>

namespace heitml {
namespace {

// These bound what shared shapes can hold on to, since they are not freed before the request ends.
constexpr std::uint32_t mostSharedNames = 32;
constexpr std::size_t longestSharedName = 64;
constexpr unsigned mostSuccessors = 64;
constexpr unsigned mostSharedShapes = 2048;

/// Up to this size a search through the names beats a table.
constexpr std::uint32_t largestUnindexed = 8;
constexpr std::uint32_t fewestSlots = 8;
constexpr std::uint32_t largestPlace = 0x7FFFFFFF;
constexpr std::size_t nameBytes = sizeof(void*);

[[gnu::always_inline]] inline bool isSpelled(const String& name, std::string_view spelling) {
    return name.size() == spelling.size() &&
           (spelling.size() <= 16 ? areSameShortBytes(name.view(), spelling) : name.view() == spelling);
}

[[gnu::always_inline]] inline bool matches(const String& name, std::string_view wanted) {
    return areSameShortBytes(name.view(), wanted) || sameName(name.view(), wanted);
}

} // namespace

Shape& Shape::makeEmpty(Heap& heap) {
    heap.emptyShape = new (heap.allocate(sizeof(Shape))) Shape(heap);
    heap.emptyShape->isShared_ = true;
    return *heap.emptyShape;
}

Shape& Shape::makeExact(Heap& heap) {
    Shape& shape = *new (heap.allocate(sizeof(Shape))) Shape(heap);
    shape.isExact_ = true;
    return shape;
}

[[gnu::always_inline]] inline Shape::Slot* Shape::findFolded(std::string_view name, std::uint32_t hash) const {
    for (std::uint32_t probe = hash;; ++probe) {
        Slot& slot = slots_[probe & (slotCount_ - 1)];
        if (slot.hash == hash && matches(*names_[slot.place], name))
            return &slot;
        if (slot.hash == 0)
            return nullptr;
    }
}

Shape::Slot* Shape::findSpelling(std::string_view name) const {
    const std::uint32_t hash = hashSpelling(name);
    for (std::uint32_t probe = hash;; ++probe) {
        Slot& slot = slots_[probe & (slotCount_ - 1)];
        if (slot.hash == hash && isSpelled(*names_[slot.place], name))
            return &slot;
        if (slot.hash == 0)
            return nullptr;
    }
}

/// The first slot that has that hash, or else a free one.
[[gnu::always_inline]] inline Shape::Slot& Shape::firstSlotFor(std::uint32_t hash) const {
    for (std::uint32_t probe = hash;; ++probe)
        if (Slot& slot = slots_[probe & (slotCount_ - 1)]; slot.hash == hash || slot.hash == 0) [[likely]]
            return slot;
}

/// The common cases, a short name that is spelled as the field is and one that is missing, make no call.
std::uint32_t Shape::find(const String& name) const {
    if (slots_ == nullptr || isExact_ || name.size() > ShortText::largestSize) [[unlikely]]
        return findByText(name);
    const Slot slot = firstSlotFor(name.hash());
    if (slot.hash == 0)
        return notFound;
    return name.isSameShortText(*names_[slot.place]) ? slot.place - first_ : findByText(name);
}

[[gnu::noinline]] std::uint32_t Shape::findByText(const String& name) const {
    // A dictionary has no use for the hash that ignores case.
    return find(name.view(), isExact_ ? 0 : name.hash());
}

[[gnu::noinline]] std::uint32_t Shape::find(std::string_view name, std::uint32_t hash) const {
    if (name.size() > longestSharedName) [[unlikely]]
        heap_->budget.spend(name.size()); // For hashing it, too.
    if (slots_ == nullptr) {
        for (std::uint32_t index = 0; index < namedCount_; ++index)
            if (names_[index]->hash() == hash && matches(*names_[index], name))
                return index;
        return notFound;
    }
    const Slot* slot = isExact_ || hasTwins() ? findSpelling(name) : nullptr;
    if (slot == nullptr && !isExact_)
        slot = findFolded(name, hash);
    return slot != nullptr ? slot->place - first_ : notFound;
}

bool Shape::isCaseSignificant(std::uint32_t index) const {
    if (!hasTwins())
        return isExact_;
    const Slot& slot = slotOf(first_ + index);
    return slot.hasTwins != 0 || (slot.hash & foldedHashBit) == 0;
}

Shape* Shape::knownSuccessor(std::string_view name) const {
    Shape* shape = firstSuccessor_;
    while (shape != nullptr && !isSpelled(*shape->names_[size_], name))
        shape = shape->nextSibling_;
    return shape;
}

Shape* Shape::successor(const String& name) {
    if (Shape* const known = knownSuccessor(name.view()))
        return known;
    unsigned count = 0;
    for (const Shape* shape = firstSuccessor_; shape != nullptr; shape = shape->nextSibling_)
        ++count;
    if (!isShared_ || size_ == mostSharedNames || name.size() > longestSharedName || count == mostSuccessors ||
        heap_->sharedShapeCount == mostSharedShapes || find(name) != notFound)
        return nullptr;
    Shape& shape = copy(true);
    shape.setName(size_, &name);
    shape.nextSibling_ = firstSuccessor_;
    ++heap_->sharedShapeCount;
    return firstSuccessor_ = &shape;
}

Shape& Shape::makePrivate() const {
    return copy(false);
}

Shape& Shape::copy(bool isShared) const {
    Shape& shape = *new (heap_->allocate(sizeof(Shape))) Shape(*heap_);
    shape.isShared_ = isShared;
    shape.names_ = static_cast<const String**>(heap_->allocate((size_ + 1) * nameBytes));
    shape.capacity_ = size_ + 1;
    for (std::uint32_t index = 0; index < size_; ++index)
        shape.setName(index, names_[index]);
    return shape;
}

/// Adds unnamed fields up to that size.
void Shape::extend(std::uint32_t size) {
    if (first_ + size > capacity_) {
        // The room before the first field is enough only when there is much of it, or sliding would be quadratic.
        if (size + size_ / 2 > capacity_) {
            const std::uint32_t capacity = std::max({size, capacity_ + capacity_ / 2, 4U});
            names_ = static_cast<const String**>(
                names_ == nullptr ? heap_->allocate(capacity * nameBytes)
                                  : heap_->reallocate(names_, capacity_ * nameBytes, capacity * nameBytes));
            capacity_ = capacity;
        }
        if (first_ > 0) {
            std::copy(names_ + first_, names_ + first_ + size_, names_);
            for (Slot& slot : std::span(slots_, slotCount_))
                slot.place = (slot.place - first_) & largestPlace;
            first_ = 0;
        }
    }
    std::fill(names_ + first_ + size_, names_ + first_ + size, nullptr);
    size_ = size;
}

void Shape::setName(std::uint32_t index, const String* name) {
    if (name == nullptr) {
        if (index < size_)
            leave(first_ + index);
        return;
    }
    if (index >= size_)
        extend(index + 1);
    if ((!isShared_ || size_ > largestUnindexed) && (namedCount_ + 1) * 2 > slotCount_)
        growSlots();
    Value::share(*name).forget();
    leave(first_ + index);
    names_[first_ + index] = name;
    ++namedCount_;
    if (slots_ != nullptr)
        enterName(first_ + index);
}

void Shape::addNewName(std::uint32_t index, const String& name) {
    if (isExact_ || index != size_ || first_ + size_ == capacity_ || (namedCount_ + 1) * 2 > slotCount_)
        return setName(index, &name);
    enter(name.hash(), first_ + index);
    Value::share(name).forget();
    names_[first_ + size_++] = &name;
    ++namedCount_;
}

std::uint32_t Shape::takeName(const String& name) {
    if (slots_ != nullptr && !isExact_) {
        if (Slot& slot = firstSlotFor(name.hash()); slot.hash != 0 && name.isSameShortText(*names_[slot.place])) {
            const std::uint32_t index = slot.place - first_;
            leave(slot);
            return index;
        }
    }
    const std::uint32_t index = find(name);
    if (index != notFound)
        leave(first_ + index);
    return index;
}

void Shape::growSlots() {
    const std::uint32_t count = std::max(isShared_ ? 4 * largestUnindexed : fewestSlots, slotCount_ * 2);
    auto* const slots = static_cast<Slot*>(heap_->allocate(count * sizeof(Slot)));
    std::fill_n(slots, count, Slot{});
    const std::span old(std::exchange(slots_, slots), std::exchange(slotCount_, count));
    if (old.empty()) {
        for (std::uint32_t place = 0; place < namedCount_; ++place)
            enterName(place);
        return;
    }
    // Gathering the used slots first takes no branch, where half of all would be guessed wrong.
    std::size_t used = 0;
    for (const Slot slot : old) {
        old[used] = slot;
        used += slot.hash != 0 ? 1 : 0;
    }
    for (const Slot slot : old.first(used))
        enter(slot.hash, slot.place, slot.hasTwins != 0);
    heap_->release(old.data(), old.size_bytes());
}

void Shape::enterName(std::uint32_t place) {
    const String& name = *names_[place];
    if (!isExact_) {
        Slot* const twin = findFolded(name.view(), name.hash());
        if (twin == nullptr)
            return enter(name.hash(), place);
        twin->hasTwins = 1;
        ++twinCount_;
    }
    enter(hashSpelling(name.view()), place);
}

void Shape::enter(std::uint32_t hash, std::uint32_t place, bool hasTwins) {
    std::uint32_t probe = hash;
    while (slots_[probe & (slotCount_ - 1)].hash != 0)
        ++probe;
    slots_[probe & (slotCount_ - 1)] = {hash, place & largestPlace, hasTwins ? 1U : 0U};
}

Shape::Slot& Shape::slotOf(std::uint32_t place) const {
    const String& name = *names_[place];
    if (!isExact_)
        for (std::uint32_t probe = name.hash(); slots_[probe & (slotCount_ - 1)].hash != 0; ++probe)
            if (Slot& slot = slots_[probe & (slotCount_ - 1)]; slot.place == place)
                return slot;
    return *findSpelling(name.view());
}

void Shape::erase(Slot& slot) {
    const std::uint32_t mask = slotCount_ - 1;
    auto gap = static_cast<std::uint32_t>(&slot - slots_);
    // The rest of the run may have probed past the gap.
    for (std::uint32_t next = (gap + 1) & mask; slots_[next].hash != 0; next = (next + 1) & mask)
        if (((next - slots_[next].hash) & mask) >= ((next - gap) & mask))
            slots_[std::exchange(gap, next)] = slots_[next];
    slots_[gap] = {};
}

/// Takes a field's name away.
void Shape::leave(std::uint32_t place) {
    if (names_[place] != nullptr)
        leave(slotOf(place));
}

void Shape::leave(Slot& slot) {
    const Slot left = slot;
    erase(slot);
    const Value name = Value::adopt(std::exchange(names_[left.place], nullptr));
    --namedCount_;
    if (!isExact_ && (left.hash & foldedHashBit) == 0)
        --twinCount_;
    else if (left.hasTwins != 0 && hasTwins())
        promoteTwinOf(name.asString());
}

/// Lets the next twin answer to the spellings that no field has.
void Shape::promoteTwinOf(const String& name) {
    std::uint32_t place = first_;
    while (place < first_ + size_ && (names_[place] == nullptr || !names_[place]->isSameName(name)))
        ++place;
    heap_->budget.spendUnchecked(place - first_);
    if (place == first_ + size_)
        return;
    erase(slotOf(place));
    --twinCount_;
    enter(name.hash(), place, true);
}

void Shape::moveName(std::uint32_t from, std::uint32_t to) {
    if (nameAt(from) == nullptr)
        return;
    slotOf(first_ + from).place = (first_ + to) & largestPlace;
    names_[first_ + to] = std::exchange(names_[first_ + from], nullptr);
}

void Shape::insertUnnamed(std::uint32_t index) {
    if (index >= size_)
        return;
    heap_->budget.spend(size_ - index);
    extend(size_ + 1);
    for (std::uint32_t target = size_ - 1; target > index; --target)
        moveName(target - 1, target);
}

void Shape::dropFirst() {
    ++first_;
    --size_;
}

void Shape::truncate(std::uint32_t size) {
    for (; size_ > size; --size_)
        leave(first_ + size_ - 1);
}

void Shape::destroy() noexcept {
    for (const String* name : std::span(names_ + first_, size_))
        if (name != nullptr)
            Value::adopt(name);
    if (slots_ != nullptr)
        heap_->release(slots_, slotCount_ * sizeof(Slot));
    if (names_ != nullptr)
        heap_->release(names_, capacity_ * nameBytes);
    heap_->release(this, sizeof(Shape));
}

} // namespace heitml
