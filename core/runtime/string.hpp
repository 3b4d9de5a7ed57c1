// A string of bytes, which never changes while it has more than one owner. A short one holds its bytes itself. A long
// one is a prefix of a shared buffer, and when it reaches to the buffer's used end, appending just writes after it and
// makes a longer prefix. That keeps every way of appending in a loop linear, wherever the string is stored and whoever
// else refers to it.
//
// Every string has at least 16 bytes that may be read, so that a ShortText takes it without a look at its size.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"
#include "support/names.hpp"
#include "support/short_text.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace heitml {

class String : public Counted {
public:
    static constexpr std::size_t largestSize = 0x7FFFFFFF;

    static Value make(Heap& heap, std::string_view text);
    /// For any kind but an attribute.
    static Value make(Heap& heap, std::string_view text, StringKind kind);
    /// A string whose bytes the caller writes through `bytes`, before anyone reads them.
    static Value makeBlank(Heap& heap, std::size_t size, char*& bytes);
    static Value join(Heap& heap, std::string_view left, std::string_view right);
    static Value append(Heap& heap, const String& left, std::string_view right);
    /// `target = left + right`. A string in `target` that nothing else has may be written over.
    static void append(Heap& heap, Value& target, const Value& left, const String& right);
    static void append(Heap& heap, Value& target, const Value& left, std::int32_t right);
    /// A string that remembers the whole attribute, `name="..."`, as the page's author wrote it in a call.
    static Value makeAuthored(Heap& heap, std::string_view text, std::string_view attribute);

    [[nodiscard]] std::string_view view() const { return {data_, size_}; }
    [[nodiscard]] std::size_t size() const { return size_; }
    /// For a constant, its program's.
    [[nodiscard]] Heap& heap() const { return *heap_; }
    [[nodiscard]] StringKind kind() const { return static_cast<StringKind>(kind_); }
    /// Empty unless it is of that kind.
    [[nodiscard]] std::string_view authoredAttribute() const { return {data_ + size_, attributeSize_}; }

    /// The hash of the string as a field name.
    [[nodiscard]] std::uint32_t hash() const { return hash_ != 0 ? hash_ : computeHash(); }
    /// Whether both have the same bytes, and at most 16.
    [[nodiscard]] bool isSameShortText(const String& other) const {
        return size_ == other.size_ && size_ <= ShortText::largestSize &&
               ShortText::ofPadded(view()) == ShortText::ofPadded(other.view());
    }
    [[nodiscard]] bool isSameName(const String& other) const {
        return this == &other || (hash() == other.hash() && sameName(view(), other.view()));
    }

    // Positions in characters. A long string is indexed on first use, after which these take constant time
    // (logarithmic for characterAt).
    [[nodiscard]] std::size_t length() const;
    /// The offset of a character's first byte; size() for one past the end.
    [[nodiscard]] std::size_t offsetOf(std::size_t character) const;
    /// The number of characters before a byte offset.
    [[nodiscard]] std::size_t characterAt(std::size_t offset) const;

    void destroy() noexcept {
        isInline() ? heap_->release(this, sizeof(String) + granules_ * granule) : destroyBuffered();
    }

private:
    struct Buffer;
    static constexpr std::size_t largestInline = 160;

    static constexpr std::size_t granule = ShortText::largestSize;
    static constexpr std::size_t largestAttribute = 0x3FFFFFF;

    String(Heap& heap, const char* data, std::size_t size, std::size_t granules = 0)
        : size_(static_cast<std::uint32_t>(size)), granules_(granules & 0xFU), data_(data), heap_(&heap) {}
    static String& allocateInline(Heap& heap, std::size_t size, std::size_t capacity);
    static Value joinLong(Heap& heap, std::string_view left, std::string_view right);
    static void replaceWithLong(Heap& heap, Value& target, const String& left, std::string_view right);
    static void setShort(Heap& heap, Value& target, ShortText text, std::size_t size);
    static void setNewShort(Heap& heap, Value& target, ShortText text, std::size_t size);
    static void appendText(Heap& heap, Value& target, const Value& left, std::string_view right);
    static void appendDigits(Heap& heap, Value& target, const Value& left, std::int32_t right);
    /// Whether its one owner may write to it. A constant's program is an owner too.
    [[nodiscard]] bool isChangeable() const { return references == 1 && isInline() && kind() == StringKind::Plain; }
    void destroyBuffered() noexcept;
    [[nodiscard]] std::uint32_t computeHash() const;
    static Value makeBuffered(Heap& heap, std::size_t size, std::size_t capacity, char*& bytes);
    static Value appendToLong(Heap& heap, const String& left, std::string_view right);
    [[nodiscard]] bool isInline() const { return granules_ != 0; }
    [[nodiscard]] char* bytes() const { return const_cast<char*>(data_); }
    [[nodiscard]] Buffer& buffer() const;

    std::uint32_t size_;
    mutable std::uint32_t hash_ = 0;
    /// The room in a string that holds its bytes itself.
    std::uint32_t granules_ : 4;
    std::uint32_t kind_ : 2 = 0;
    /// The attribute follows the bytes.
    std::uint32_t attributeSize_ : 26 = 0;
    const char* data_;
    Heap* heap_;
};

inline Value makeString(Heap& heap, std::string_view text) {
    return String::make(heap, text);
}

inline bool isStringOfKind(const Value& value, StringKind kind) {
    return value.isString() && value.asString().kind() == kind;
}

} // namespace heitml
