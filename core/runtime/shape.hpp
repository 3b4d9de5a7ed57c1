// The names of an object's fields. Records that got the same names in the same order share one shape, so that an
// instruction can remember "in this shape, my field is number 2". An object that outgrows that (many or long names,
// gaps, deletions) gets a shape of its own, which is an ordered hash table. Fields past the shape's end are unnamed,
// so an array needs only the empty shape.
//
// Shapes live in the request's heap: what visitors send never grows anything that outlives the request.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/string.hpp"

#include <cstdint>

namespace heitml {

class Shape {
public:
    static constexpr std::uint32_t notFound = 0xFFFFFFFF;

    static Shape& empty(Heap& heap) { return heap.emptyShape != nullptr ? *heap.emptyShape : makeEmpty(heap); }

    [[nodiscard]] Heap& heap() const { return *heap_; }
    [[nodiscard]] bool isShared() const { return isShared_; }
    [[nodiscard]] std::uint32_t size() const { return size_; }
    [[nodiscard]] const String* nameAt(std::uint32_t index) const { return index < size_ ? names_[index] : nullptr; }

    [[nodiscard]] std::uint32_t find(const String& name) const { return find(name.view(), name.hash()); }
    [[nodiscard]] std::uint32_t find(std::string_view name, std::uint32_t hash) const;

    /// The shared shape with one more name, or null when sharing does not pay.
    Shape* successor(const String& name);

    /// A copy for one object, which may use the functions below and must destroy it.
    [[nodiscard]] Shape& makePrivate() const;
    /// Names, renames or (with null) unnames a field.
    void setName(std::uint32_t index, const String* name);
    void insertUnnamed(std::uint32_t index);
    void remove(std::uint32_t index);
    void truncate(std::uint32_t size);
    void destroy() noexcept;

private:
    struct Slot {
        std::uint32_t hash; ///< 0 for a free slot.
        std::uint32_t index;
    };

    explicit Shape(Heap& heap) : heap_(&heap) {}
    static Shape& makeEmpty(Heap& heap);
    [[nodiscard]] Shape& copy(std::uint32_t capacity) const;
    void reserve(std::uint32_t capacity);
    void growSlots();
    void enter(Slot slot);
    void leave(std::uint32_t index);
    void shiftIndexes(std::uint32_t from, std::int32_t distance);

    Heap* heap_;
    const String** names_ = nullptr;
    Slot* slots_ = nullptr;
    /// The last one found. It may be out of date.
    mutable Slot recent_{};
    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = 0;
    std::uint32_t slotCount_ = 0;
    std::uint32_t namedCount_ = 0;
    bool isShared_ = false;
    Shape* firstSuccessor_ = nullptr;
    Shape* nextSibling_ = nullptr;
};

} // namespace heitml
