#include "runtime/string.hpp"

#include "support/bytes.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <new>

namespace heitml {

/// Stands directly before the bytes of long strings.
struct String::Buffer {
    /// Characters between two marks.
    static constexpr std::size_t stride = 32;
    /// A mark stays this far from the used end, where a cut sequence may yet be completed by appending.
    static constexpr std::size_t margin = 4;

    std::uint32_t owners;
    std::uint32_t used;
    std::uint32_t capacity;
    /// The bytes before this offset are ASCII. It is a multiple of the stride, and the marks start there.
    std::uint32_t asciiEnd = 0;
    std::uint32_t markCount = 0;
    std::uint32_t markCapacity = 0;
    /// The offset after each further stride of characters.
    std::uint32_t* marks = nullptr;

    struct Mark {
        std::size_t character;
        std::size_t offset;
    };

    char* bytes() { return reinterpret_cast<char*>(this + 1); }

    [[nodiscard]] Mark markAt(std::size_t index) const {
        return {asciiEnd + index * stride, index == 0 ? asciiEnd : marks[index - 1]};
    }

    void extendIndex(Heap& heap) {
        const std::string_view text(bytes(), used);
        heap.budget.spendOnBytes(used - markAt(markCount).offset);
        while (markCount == 0 && asciiEnd + stride <= used && isAscii(text.substr(asciiEnd, stride)))
            asciiEnd += stride;
        for (std::size_t offset = markAt(markCount).offset;
             (offset = skipCharacters(text, offset, stride)) + margin <= used;) {
            if (markCount == markCapacity) {
                const std::uint32_t more = std::max(8U, markCapacity * 2);
                marks = static_cast<std::uint32_t*>(
                    marks == nullptr ? heap.allocate(more * sizeof *marks)
                                     : heap.reallocate(marks, markCapacity * sizeof *marks, more * sizeof *marks));
                markCapacity = more;
            }
            marks[markCount++] = static_cast<std::uint32_t>(offset);
        }
    }

    /// Takes back what longer strings, now gone, had appended.
    void truncate(std::uint32_t size) {
        used = size;
        asciiEnd = std::min(asciiEnd, static_cast<std::uint32_t>(size / stride * stride));
        while (markCount > 0 && marks[markCount - 1] + margin > size)
            --markCount;
    }

    [[nodiscard]] Mark lastMarkUpTo(std::size_t offset) const {
        if (offset <= asciiEnd)
            return {offset, offset};
        return markAt(static_cast<std::size_t>(std::upper_bound(marks, marks + markCount, offset) - marks));
    }
};

String::Buffer& String::buffer() const {
    return reinterpret_cast<Buffer*>(bytes())[-1];
}

[[gnu::noinline]] Value String::makeBuffered(Heap& heap, std::size_t size, std::size_t capacity, char*& bytes) {
    heap.budget.require(size);
    if (size > largestSize)
        failLimit("a string cannot be longer than 2 GB");
    auto* const buffer = new (heap.allocate(sizeof(Buffer) + capacity))
        Buffer{1, static_cast<std::uint32_t>(size), static_cast<std::uint32_t>(capacity)};
    bytes = buffer->bytes();
    return Value::adopt(new (heap.allocate(sizeof(String))) String(heap, bytes, size));
}

[[gnu::always_inline]] inline String& String::allocateInline(Heap& heap, std::size_t size, std::size_t capacity) {
    const std::size_t granules = (std::max<std::size_t>(capacity, 1) + granule - 1) / granule;
    if (granules > largestInline / granule)
        __builtin_unreachable();
    void* const memory = heap.allocate(sizeof(String) + granules * granule);
    return *new (memory) String(heap, static_cast<char*>(memory) + sizeof(String), size, granules);
}

Value String::makeBlank(Heap& heap, std::size_t size, char*& bytes) {
    if (size > largestInline)
        return makeBuffered(heap, size, size, bytes);
    const String& string = allocateInline(heap, size, size);
    bytes = string.bytes();
    return Value::adopt(&string);
}

[[gnu::noinline]] Value String::joinLong(Heap& heap, std::string_view left, std::string_view right) {
    char* bytes = nullptr;
    Value result = makeBuffered(heap, left.size() + right.size(), left.size() + right.size(), bytes);
    copyBytes(copyBytes(bytes, left), right);
    return result;
}

Value String::make(Heap& heap, std::string_view text) {
    if (text.size() > largestInline)
        return joinLong(heap, text, {});
    const String& string = allocateInline(heap, text.size(), text.size());
    copyBytes(string.bytes(), text);
    return Value::adopt(&string);
}

Value String::join(Heap& heap, std::string_view left, std::string_view right) {
    const std::size_t size = left.size() + right.size();
    if (size > largestInline)
        return joinLong(heap, left, right);
    const String& string = allocateInline(heap, size, size);
    copyBytes(copyBytes(string.bytes(), left), right);
    return Value::adopt(&string);
}

Value String::append(Heap& heap, const String& left, std::string_view right) {
    if (left.isInline() || left.kind() != StringKind::Plain)
        return join(heap, left.view(), right);
    return appendToLong(heap, left, right);
}

/// A loop that builds a short string in each round finds the last one in the target, and can write over that.
[[gnu::always_inline]] inline void String::setShort(Heap& heap, Value& target, ShortText text, std::size_t size) {
    if (!target.isString() || !target.asString().isChangeable())
        return setNewShort(heap, target, text, size);
    auto& string = const_cast<String&>(target.asString());
    text.writeTo(string.bytes());
    string.size_ = static_cast<std::uint32_t>(size);
    string.hash_ = 0;
}

[[gnu::noinline]] void String::setNewShort(Heap& heap, Value& target, ShortText text, std::size_t size) {
    const String& string = allocateInline(heap, size, granule);
    text.writeTo(string.bytes());
    target.overwrite(Value::adopt(&string));
}

[[gnu::noinline]] void String::replaceWithLong(Heap& heap, Value& target, const String& left, std::string_view right) {
    target = append(heap, left, right);
}

[[gnu::noinline]] void String::appendText(Heap& heap, Value& target, const Value& left, std::string_view right) {
    constexpr std::size_t roomToGrow = 3 * granule;
    auto& start = const_cast<String&>(left.asString());
    const std::size_t size = start.size_ + right.size();
    const bool isGrowing = &target == &left;
    if (isGrowing && start.isChangeable() && size <= start.granules_ * granule) {
        copyBytes(start.bytes() + start.size_, right);
        start.size_ = static_cast<std::uint32_t>(size);
        start.hash_ = 0;
    } else if (size <= largestInline) {
        const String& string =
            allocateInline(heap, size, isGrowing ? std::min(size + roomToGrow, largestInline) : size);
        copyBytes(copyBytes(string.bytes(), start.view()), right);
        target.overwrite(Value::adopt(&string));
    } else {
        replaceWithLong(heap, target, start, right);
    }
}

[[gnu::noinline]] void String::appendDigits(Heap& heap, Value& target, const Value& left, std::int32_t right) {
    appendText(heap, target, left, NumberText(right).view());
}

void String::append(Heap& heap, Value& target, const Value& left, const String& right) {
    const String& start = left.asString();
    const std::size_t size = start.size() + right.size();
    if (!ShortText::isLittleEndian || size >= ShortText::largestSize)
        return appendText(heap, target, left, right.view());
    setShort(heap, target, ShortText::ofPadded(start.view()).followedBy(start.size_, ShortText::ofPadded(right.view())),
             size);
}

void String::append(Heap& heap, Value& target, const Value& left, std::int32_t right) {
    const String& start = left.asString();
    if (!ShortText::isLittleEndian || right < 0 || right >= DigitWord::bound || start.size_ > 8)
        return appendDigits(heap, target, left, right);
    const DigitWord digits = digitWordOf(static_cast<std::uint32_t>(right));
    setShort(heap, target, ShortText::ofPadded(start.view()).followedBy(start.size_, {digits.text}),
             start.size_ + digits.size);
}

[[gnu::noinline]] Value String::appendToLong(Heap& heap, const String& left, std::string_view right) {
    const std::size_t size = left.size_ + right.size();
    Buffer& buffer = left.buffer();
    if (buffer.owners == 1 && buffer.used != left.size_)
        buffer.truncate(left.size_);
    // A constant belongs to its program's heap, and must not carry one request's bytes into the next.
    if (left.heap_ == &heap && buffer.used == left.size_ && size <= buffer.capacity) {
        void* const memory = heap.allocate(sizeof(String));
        copyBytes(buffer.bytes() + buffer.used, right);
        buffer.used = static_cast<std::uint32_t>(size);
        ++buffer.owners;
        return Value::adopt(new (memory) String(heap, left.data_, size));
    }
    const std::size_t affordable = heap.budget.memoryLeft() > size ? (heap.budget.memoryLeft() - size) / 2 : 0;
    char* bytes = nullptr;
    Value result = makeBuffered(heap, size, size + std::min(size / 2, affordable), bytes);
    copyBytes(copyBytes(bytes, left.view()), right);
    return result;
}

Value String::make(Heap& heap, std::string_view text, StringKind kind) {
    Value result = join(heap, text, {});
    const_cast<String&>(result.asString()).kind_ = static_cast<unsigned>(kind) & 3U;
    return result;
}

Value String::makeAuthored(Heap& heap, std::string_view text, std::string_view attribute) {
    if (attribute.size() > largestAttribute)
        failLimit("an attribute cannot be longer than 64 MB");
    Value result = join(heap, text, attribute);
    auto& string = const_cast<String&>(result.asString());
    string.size_ = static_cast<std::uint32_t>(text.size());
    string.attributeSize_ = attribute.size() & largestAttribute;
    string.kind_ = static_cast<unsigned>(attribute.empty() ? StringKind::Plain : StringKind::Attribute) & 3U;
    return result;
}

[[gnu::noinline]] std::uint32_t String::computeHash() const {
    return hash_ = size_ <= ShortText::largestSize ? hashPaddedName(view()) : hashName(view());
}

std::size_t String::length() const {
    return characterAt(size_);
}

std::size_t String::characterAt(std::size_t offset) const {
    if (isInline())
        return countCharacters(view().substr(0, offset));
    buffer().extendIndex(*heap_);
    const Buffer::Mark mark = buffer().lastMarkUpTo(offset);
    return mark.character + countCharacters(view().substr(mark.offset, offset - mark.offset));
}

std::size_t String::offsetOf(std::size_t character) const {
    if (isInline())
        return character <= size_ && isAscii(view().substr(0, character)) ? character
                                                                          : skipCharacters(view(), 0, character);
    Buffer& shared = buffer();
    if (character > shared.asciiEnd)
        shared.extendIndex(*heap_);
    if (character <= shared.asciiEnd)
        return std::min<std::size_t>(character, size_);
    Buffer::Mark mark =
        shared.markAt(std::min<std::size_t>((character - shared.asciiEnd) / Buffer::stride, shared.markCount));
    if (mark.offset > size_) // The mark belongs to a longer string in the same buffer.
        mark = shared.lastMarkUpTo(size_);
    return skipCharacters(view(), mark.offset, character - mark.character);
}

[[gnu::noinline]] void String::destroyBuffered() noexcept {
    Heap& heap = *heap_;
    Buffer& shared = buffer();
    if (--shared.owners == 0) {
        if (shared.marks != nullptr)
            heap.release(shared.marks, shared.markCapacity * sizeof *shared.marks);
        heap.release(&shared, sizeof(Buffer) + shared.capacity);
    }
    heap.release(this, sizeof(String));
}

} // namespace heitml
