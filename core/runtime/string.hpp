// An immutable string of bytes. A short one holds its bytes itself. A long one is a prefix of a shared buffer, and when
// it reaches to the buffer's used end, appending just writes after it and makes a longer prefix. That keeps every way
// of appending in a loop linear, wherever the string is stored and whoever else refers to it.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"
#include "support/names.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace heitml {

class String : public Counted {
public:
    static constexpr std::size_t largestSize = 0x7FFFFFFF;

    static Value make(Heap& heap, std::string_view text);
    /// A string whose bytes the caller writes through `bytes`, before anyone reads them.
    static Value makeBlank(Heap& heap, std::size_t size, char*& bytes);
    static Value join(Heap& heap, std::string_view left, std::string_view right);
    static Value append(Heap& heap, const String& left, std::string_view right);
    /// A string that remembers the whole attribute, `name="..."`, as the page's author wrote it in a call.
    static Value makeAuthored(Heap& heap, std::string_view text, std::string_view attribute);

    [[nodiscard]] std::string_view view() const { return {data_, size_}; }
    [[nodiscard]] std::size_t size() const { return size_; }
    /// Empty unless makeAuthored made this very string.
    [[nodiscard]] std::string_view authoredAttribute() const { return {data_ + size_, attributeSize_}; }

    /// The hash of the string as a field name.
    [[nodiscard]] std::uint32_t hash() const { return hash_ != 0 ? hash_ : hash_ = hashName(view()); }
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

    void destroy() noexcept;

private:
    struct Buffer;
    static constexpr std::size_t largestInline = 160;

    String(Heap& heap, const char* data, std::size_t size)
        : size_(static_cast<std::uint32_t>(size)), data_(data), heap_(&heap) {}
    static Value makeBuffered(Heap& heap, std::size_t size, std::size_t capacity, char*& bytes);
    static Value appendToLong(Heap& heap, const String& left, std::string_view right);
    [[nodiscard]] bool isInline() const { return size_ + std::size_t{attributeSize_} <= largestInline; }
    [[nodiscard]] Buffer& buffer() const;

    std::uint32_t size_;
    mutable std::uint32_t hash_ = 0;
    std::uint32_t attributeSize_ = 0;
    const char* data_;
    Heap* heap_;
};

inline Value makeString(Heap& heap, std::string_view text) {
    return String::make(heap, text);
}

} // namespace heitml
