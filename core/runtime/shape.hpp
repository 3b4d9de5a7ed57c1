// The names of an object's fields. Records that got the same names in the same order share one shape, so that an
// instruction can remember "in this shape, my field is number 2". An object that outgrows that (many or long names,
// gaps, deletions) gets a shape of its own, which is an ordered hash table. Fields past the shape's end are unnamed,
// so an array needs only the empty shape.
//
// A name ignores case, but outside data may bring twins: names that differ in case alone. The first of them is entered
// in the table as any name is, and the others by their exact spelling, which is looked for first. A dictionary enters
// all its names by spelling. Both kinds of shape are private.
//
// Shapes live in the request's heap: what visitors send never grows anything that outlives the request.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/string.hpp"

#include <cstdint>
#include <string_view>

namespace heitml {

class Shape {
public:
    static constexpr std::uint32_t notFound = 0xFFFFFFFF;

    static Shape& empty(Heap& heap) { return heap.emptyShape != nullptr ? *heap.emptyShape : makeEmpty(heap); }
    /// An empty private shape whose names are exact.
    static Shape& makeExact(Heap& heap);

    [[nodiscard]] Heap& heap() const { return *heap_; }
    [[nodiscard]] bool isShared() const { return isShared_; }
    [[nodiscard]] bool isExact() const { return isExact_; }
    [[nodiscard]] bool hasTwins() const { return twinCount_ > 0; }
    [[nodiscard]] bool hasNames() const { return namedCount_ > 0; }
    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] const String* nameAt(std::uint32_t index) const {
        return index < size_ ? names_[first_ + index] : nullptr;
    }
    /// Whether the case of the name at that index tells it from others.
    [[nodiscard]] bool isCaseSignificant(std::uint32_t index) const;

    [[nodiscard]] std::uint32_t find(const String& name) const;
    [[nodiscard]] std::uint32_t find(std::string_view name, std::uint32_t hash) const;

    /// The shared shape with one more name, or null when sharing does not pay.
    Shape* successor(const String& name);
    /// The same, if some object has had it before.
    [[nodiscard]] Shape* knownSuccessor(std::string_view name) const;

    /// A copy for one object, which may use the functions below and must destroy it.
    [[nodiscard]] Shape& makePrivate() const;
    /// Names, renames or (with null) unnames a field.
    void setName(std::uint32_t index, const String* name);
    /// Names an unnamed field, if no other answers to that name in any case.
    void addNewName(std::uint32_t index, const String& name);
    /// Unnames the field that find() gives, and gives its index too.
    std::uint32_t takeName(const String& name);
    /// Gives the name of one field, if it has any, to an unnamed one inside the shape.
    void moveName(std::uint32_t from, std::uint32_t to);
    void insertUnnamed(std::uint32_t index);
    /// Drops the first field, which is unnamed, in constant time.
    void dropFirst();
    void truncate(std::uint32_t size);
    void destroy() noexcept;

private:
    struct Slot {
        std::uint32_t hash;       ///< 0 for a free slot.
        std::uint32_t place : 31; ///< In `names_`.
        /// Twins of this name have been entered.
        std::uint32_t hasTwins : 1;
    };

    explicit Shape(Heap& heap) : heap_(&heap) {}
    static Shape& makeEmpty(Heap& heap);
    [[nodiscard]] Shape& copy(bool isShared) const;
    [[nodiscard]] Slot& firstSlotFor(std::uint32_t hash) const;
    [[nodiscard]] std::uint32_t findByText(const String& name) const;
    [[nodiscard]] Slot* findFolded(std::string_view name, std::uint32_t hash) const;
    [[nodiscard]] Slot* findSpelling(std::string_view name) const;
    [[nodiscard]] Slot& slotOf(std::uint32_t place) const;
    void extend(std::uint32_t size);
    void growSlots();
    void enterName(std::uint32_t place);
    void enter(std::uint32_t hash, std::uint32_t place, bool hasTwins = false);
    void erase(Slot& slot);
    void leave(std::uint32_t place);
    void leave(Slot& slot);
    void promoteTwinOf(const String& name);

    Heap* heap_;
    const String** names_ = nullptr;
    /// Null in a small shared shape.
    Slot* slots_ = nullptr;
    /// The place of the first field in `names_`.
    std::uint32_t first_ = 0;
    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = 0;
    std::uint32_t slotCount_ = 0;
    std::uint32_t namedCount_ = 0;
    std::uint32_t twinCount_ = 0;
    bool isShared_ = false;
    bool isExact_ = false;
    Shape* firstSuccessor_ = nullptr;
    Shape* nextSibling_ = nullptr;
};

} // namespace heitml
