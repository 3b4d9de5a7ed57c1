// An ordered sequence of fields, each with a value and perhaps a name: record, array and dictionary in one. The values
// are a plain vector, held inside the object while they are few; the names are in its Shape.
//
// Removing a field takes constant time at either end, where the vector just shrinks. A named field in the middle leaves
// a hole, and all holes are closed at once when something next asks for a position, or the vector is full.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/shape.hpp"
#include "runtime/string.hpp"
#include "runtime/value.hpp"
#include "support/usually.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <string_view>

namespace heitml {

class Class;

class Object : public Counted {
public:
    static constexpr std::uint32_t notFound = Shape::notFound;

    /// A null class means Object.
    static Value make(Heap& heap, const Class* objectClass = nullptr) {
        Shape& shape = Shape::empty(heap);
        return Value::adopt(new (heap.allocate(sizeof(Object))) Object(shape, objectClass));
    }
    /// An object whose names are exact.
    static Value makeDictionary(Heap& heap);

    [[nodiscard]] Heap& heap() const { return shape_->heap(); }
    [[nodiscard]] const Shape* shape() const { return shape_; }
    [[nodiscard]] const Class* objectClass() const { return class_; }
    void setClass(const Class* objectClass) { class_ = objectClass; }
    [[nodiscard]] std::string_view className() const;

    [[nodiscard]] bool isDictionary() const { return shape_->isExact(); }

    [[nodiscard]] std::uint32_t size() const { return hasHoles_ ? size_ - removed_.holeCount : size_; }
    /// References into an object are good until it grows or shrinks.
    Value& operator[](std::uint32_t index) { return closeHoles(), values_[index]; }
    const Value& operator[](std::uint32_t index) const { return closeHoles(), values_[index]; }
    [[nodiscard]] std::span<Value> values() const { return closeHoles(), std::span(values_, size_); }
    /// Null for an unnamed field.
    [[nodiscard]] const String* nameAt(std::uint32_t index) const { return closeHoles(), shape_->nameAt(index); }
    [[nodiscard]] bool hasNamedField() const { return shape_->hasNames(); }

    /// A name's exact spelling wins over one that differs in case.
    [[nodiscard]] std::uint32_t indexOf(const String& name) const { return closeHoles(), shape_->find(name); }
    [[nodiscard]] std::uint32_t indexOf(std::string_view name) const {
        return closeHoles(), shape_->find(name, hashName(name));
    }
    /// Null when there is no such field.
    template <class Name>
    [[nodiscard]] Value* find(const Name& name) const {
        const std::uint32_t index = indexOf(name);
        return index == notFound ? nullptr : values_ + index;
    }
    /// Whether a field has just this spelling.
    [[nodiscard]] bool hasSpelling(const String& name) const { return placeOfSpelling(name) != notFound; }

    // For the machine. These leave holes alone, so a pointer is good only until the object is next used.
    [[nodiscard]] Value* peek(const String& name) const {
        const std::uint32_t place = shape_->find(name);
        return place == notFound ? nullptr : values_ + place;
    }
    /// Whether the index is in range, and no hole comes in its way.
    [[nodiscard]] bool isDenseAt(std::uint32_t index) const {
        return HEITML_USUALLY(index < size_) && HEITML_USUALLY(!hasHoles_);
    }
    /// Whether its shape, which is shared, names every field, and there is room for one more.
    [[nodiscard]] bool canTakeSuccessor() const {
        return HEITML_USUALLY(size_ == shape_->size()) && HEITML_USUALLY(size_ < capacity_);
    }
    [[gnu::always_inline]] void takeSuccessor(const Shape* next, Value&& value) {
        new (values_ + size_++) Value(std::move(value));
        shape_ = const_cast<Shape*>(next);
    }
    /// By such an index, or by one that was found in the object's present shape, which is shared.
    [[nodiscard]] Value& knownField(std::uint32_t index) const { return values_[index]; }

    /// Replaces the field of that name, which keeps its spelling, or appends one.
    void set(const String& name, Value value);
    void set(std::string_view name, Value value);
    /// For outside data: a field whose name differs in case alone stays beside the new one.
    void setExactly(const String& name, Value value);
    void setExactly(std::string_view name, Value value);
    /// Sets a named field of another object here, exactly if its case matters there.
    void setFrom(const Object& other, std::uint32_t index);
    /// Sets the named fields of another object, and appends the rest.
    void merge(const Object& other);
    [[gnu::always_inline]] void append(Value value) {
        if (size_ == capacity_) [[unlikely]]
            makeRoom();
        new (values_ + size_++) Value(std::move(value));
    }
    /// `name` is null, or a spelling that is not yet in use.
    void append(const String* name, Value value);
    /// The same, and quicker for a large object, if no field answers to the name in any case.
    void appendNew(const String& name, const Value& value);
    /// For outside data: when the name is taken, the field is kept without one.
    void appendKeepingFirst(const String& name, Value value);
    /// For inline caches: `next` is the successor of the present shape, which names every field.
    [[gnu::always_inline]] void appendWithShape(const Shape* next, Value value) {
        append(std::move(value));
        shape_ = const_cast<Shape*>(next);
    }

    /// `name` is null, or a spelling that no other field has.
    void setName(std::uint32_t index, const String* name);
    void insertUnnamed(std::uint32_t index, Value value);
    void remove(std::uint32_t index);
    /// False when there is no such field.
    bool remove(const String& name);
    /// New fields are unnamed and null.
    void resize(std::size_t size);
    void reserve(std::size_t capacity);

    /// Set on what was read as a JSON object, so that it is written as one even when it has no named field.
    [[nodiscard]] bool isJsonObject() const { return isJsonObject_; }
    void markAsJsonObject() { isJsonObject_ = true; }

    void destroy() noexcept;

private:
    static constexpr std::uint32_t inlineCapacity = 3;

    Object(Shape& shape, const Class* objectClass) // NOLINT(cppcoreguidelines-pro-type-member-init)
        : shape_(&shape), values_(reinterpret_cast<Value*>(&inlineValues_)), class_(objectClass) {}
    Shape& ownShape();
    void makeRoom();
    /// From the inline values to a vector of that capacity.
    void moveOut(std::size_t capacity);
    void grow(std::size_t capacity);
    [[nodiscard]] bool isInline() const { return values_ == reinterpret_cast<const Value*>(&inlineValues_); }
    // A place is an index that counts holes too.
    [[nodiscard]] std::uint32_t placeOfSpelling(const String& name) const;
    /// The field has lost its name already.
    void removeAt(std::uint32_t place);
    void dropFirst();
    void closeHoles() const {
        if (hasHoles_) [[unlikely]]
            const_cast<Object*>(this)->closeHolesFrom(removed_.firstHole);
    }
    void closeHolesFrom(std::uint32_t place);

    /// What removals left in a vector that is not inline. A hole is an undefined value with no name.
    struct Removed {
        /// Room before `values_`.
        std::uint32_t skipped;
        std::uint32_t holeCount;
        /// There is no hole before this place.
        std::uint32_t firstHole;
    };

    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = inlineCapacity;
    bool isJsonObject_ = false;
    bool hasHoles_ = false;
    Shape* shape_;
    Value* values_;
    union {
        const Class* class_;
        Object* nextDead_;
    };
    union {
        alignas(Value) std::array<std::byte, inlineCapacity * sizeof(Value)> inlineValues_;
        Removed removed_;
    };
};

inline Value makeObject(Heap& heap, const Class* objectClass = nullptr) {
    return Object::make(heap, objectClass);
}

/// An empty plain object, or a dictionary if the model is one.
inline Value makeObjectLike(const Object& model) {
    return model.isDictionary() ? Object::makeDictionary(model.heap()) : Object::make(model.heap());
}

} // namespace heitml
