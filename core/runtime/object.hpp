// An ordered sequence of fields, each with a value and perhaps a name: record, array and dictionary in one. The values
// are a plain vector, held inside the object while they are few; the names are in its Shape.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/shape.hpp"
#include "runtime/string.hpp"
#include "runtime/value.hpp"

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

    [[nodiscard]] Heap& heap() const { return shape_->heap(); }
    [[nodiscard]] const Shape* shape() const { return shape_; }
    [[nodiscard]] const Class* objectClass() const { return class_; }
    void setClass(const Class* objectClass) { class_ = objectClass; }
    [[nodiscard]] std::string_view className() const;

    [[nodiscard]] std::uint32_t size() const { return size_; }
    /// References into an object are good until it grows or shrinks.
    Value& operator[](std::uint32_t index) { return values_[index]; }
    const Value& operator[](std::uint32_t index) const { return values_[index]; }
    [[nodiscard]] std::span<Value> values() const { return {values_, size_}; }
    /// Null for an unnamed field.
    [[nodiscard]] const String* nameAt(std::uint32_t index) const { return shape_->nameAt(index); }
    [[nodiscard]] bool hasNamedField() const;

    [[nodiscard]] std::uint32_t indexOf(const String& name) const { return shape_->find(name); }
    [[nodiscard]] std::uint32_t indexOf(std::string_view name) const { return shape_->find(name, hashName(name)); }
    /// Null when there is no such field.
    template <class Name>
    [[nodiscard]] Value* find(const Name& name) const {
        const std::uint32_t index = indexOf(name);
        return index == notFound ? nullptr : values_ + index;
    }

    /// Replaces the field of that name, which keeps its spelling, or appends one.
    void set(const String& name, Value value);
    void set(std::string_view name, Value value);
    /// Sets the named fields of another object, and appends the rest.
    void merge(const Object& other);
    [[gnu::always_inline]] void append(Value value) {
        if (size_ == capacity_) [[unlikely]]
            reserve(std::size_t{size_} + 1);
        new (values_ + size_++) Value(std::move(value));
    }
    /// `name` is null or not yet in use.
    void append(const String* name, Value value);
    /// For outside data: when the name is taken, the field is kept without one.
    void appendKeepingFirst(const String& name, Value value);
    /// For inline caches: `next` is the successor of the present shape, which names every field.
    [[gnu::always_inline]] void appendWithShape(const Shape* next, Value value) {
        append(std::move(value));
        shape_ = const_cast<Shape*>(next);
    }

    /// `name` is null or used by no other field.
    void setName(std::uint32_t index, const String* name);
    void insertUnnamed(std::uint32_t index, Value value);
    void remove(std::uint32_t index);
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

    std::uint32_t size_ = 0;
    std::uint32_t capacity_ = inlineCapacity;
    bool isJsonObject_ = false;
    Shape* shape_;
    Value* values_;
    union {
        const Class* class_;
        Object* nextDead_;
    };
    alignas(Value) std::array<std::byte, inlineCapacity * sizeof(Value)> inlineValues_;
};

inline Value makeObject(Heap& heap, const Class* objectClass = nullptr) {
    return Object::make(heap, objectClass);
}

} // namespace heitml
