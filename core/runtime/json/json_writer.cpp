#include "runtime/json/json_writer.hpp"

#include "runtime/exact_numbers.hpp"
#include "runtime/object.hpp"
#include "support/ascii.hpp"
#include "support/bytes.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

namespace heitml {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t deepestOutput = 512;

/// The fewest digits that read back as the same real, and as a real.
void appendReal(Sink& sink, double number) {
    if (!std::isfinite(number) || isWholePast32Bits(number))
        return sink.append(std::isfinite(number) ? NumberText(number).view() : "null");
    constexpr std::size_t longestReal = 32;
    char* const start = sink.reserve(longestReal);
    if (char* const end = writeShortDecimal(start, number))
        return sink.commit(end);
    char* const end = std::to_chars(start, start + longestReal, number).ptr;
    const bool looksWhole = std::none_of(start, end, [](char digit) { return digit == '.' || digit == 'e'; });
    sink.commit(looksWhole ? copyBytes(end, ".0") : end);
}

/// JSON may hold half of a surrogate pair, which a string keeps as the three bytes that UTF-8 would give it.
std::size_t findSurrogate(std::string_view text) {
    const auto topBitsAt = [&](std::size_t offset) {
        return offset < text.size() ? static_cast<unsigned char>(text[offset]) >> 5U : 0;
    };
    std::size_t offset = text.find('\xED');
    while (offset != std::string_view::npos && !(topBitsAt(offset + 1) == 0b101 && topBitsAt(offset + 2) >> 1U == 0b10))
        offset = text.find('\xED', offset + 1);
    return offset;
}

void appendEscaped(Sink& sink, std::string_view text, ScriptEscaping escaping) {
    for (std::size_t half = 0; (half = findSurrogate(text)) != std::string_view::npos; text.remove_prefix(half + 3)) {
        escapeScript(sink, text.substr(0, half), escaping);
        const auto bitsAt = [&](std::size_t offset) { return static_cast<unsigned char>(text[offset]) & 0x3FU; };
        char* const digits = copyBytes(sink.reserve(6), "\\u");
        sink.commit(std::to_chars(digits, digits + 4, 0xD000U | bitsAt(half + 1) << 6U | bitsAt(half + 2), 16).ptr);
    }
    escapeScript(sink, text, escaping);
}

/// Sets the top bit of each byte that is not ASCII or needs an escape, in JSON alone or also where HTML and scripts
/// read it. Bytes above such a one may be marked too.
template <ScriptEscaping escaping>
[[gnu::always_inline]] inline std::uint64_t markSpecialBytes(std::uint64_t word) {
    constexpr std::uint64_t each = 0x0101010101010101U;
    // Subtracting sets the top bit of a byte that is 0.
    const auto mark = [word](std::uint64_t character, std::uint64_t ignoredBits = 0) {
        return ((word | ignoredBits * each) ^ (character | ignoredBits) * each) - each;
    };
    std::uint64_t marks = word | (word - ' ' * each) | mark('"') | mark('\\');
    if constexpr (escaping == ScriptEscaping::Literal)
        marks |= mark('$', 3) | mark('<', 2) | mark('`') | mark(0x7F); // $ % & ' and < >
    return marks & 0x80 * each;
}

template <ScriptEscaping escaping>
[[gnu::always_inline]] inline bool isPlainWord(std::uint64_t word) {
    return markSpecialBytes<escaping>(word) == 0;
}

template <ScriptEscaping escaping>
[[gnu::always_inline]] inline bool isPlainByte(char byte) {
    return isPlainWord<escaping>(0x6161616161616100U | static_cast<unsigned char>(byte));
}

/// Most strings and names are, and need no look at single bytes.
template <ScriptEscaping escaping>
[[gnu::always_inline]] inline bool isPlain(std::string_view text) {
    const char* const start = text.data();
    const char* const end = start + text.size();
    if (text.size() >= 8) {
        for (const char* word = start; end - word > 8; word += 8)
            if (!isPlainWord<escaping>(loadWord<std::uint64_t>(word)))
                return false;
        return isPlainWord<escaping>(loadWord<std::uint64_t>(end - 8));
    }
    if (text.size() >= 4)
        return isPlainWord<escaping>(loadWord<std::uint32_t>(start) << 32U | loadWord<std::uint32_t>(end - 4));
    return text.empty() || isPlainWord<escaping>(0x6161616161000000U | loadWord<std::uint8_t>(start) << 16U |
                                                 loadWord<std::uint8_t>(start + text.size() / 2) << 8U |
                                                 loadWord<std::uint8_t>(end - 1));
}

/// Writes the start of a text as far as it is plain, quotes, and characters of two bytes. Gives the rest.
template <ScriptEscaping escaping>
std::string_view appendSimpleStart(Sink& sink, std::string_view text) {
    constexpr std::size_t longestStart = 4096;
    const char* source = text.data();
    const char* const end = source + std::min(text.size(), longestStart);
    char* target = sink.reserve(2 * static_cast<std::size_t>(end - source));
    const auto copy = [&](std::size_t size) __attribute__((always_inline)) {
        target = copyBytes(target, {std::exchange(source, source + size), size});
    };
    while (source < end) {
        if (std::endian::native == std::endian::little && end - source >= 8) {
            const std::uint64_t marks = markSpecialBytes<escaping>(loadWord<std::uint64_t>(source));
            const int plainCount = marks == 0 ? 8 : std::countr_zero(marks) / 8;
            std::memcpy(target, source, 8);
            source += plainCount;
            target += plainCount;
            if (marks == 0)
                continue;
        }
        const auto byte = static_cast<unsigned char>(*source);
        if (isPlainByte<escaping>(*source)) {
            copy(1);
        } else if (byte >= 0xC2 && byte <= 0xDF && end - source >= 2 && (source[1] & 0xC0) == 0x80) {
            copy(2);
        } else if (byte == '"') {
            *target++ = '\\';
            copy(1);
        } else {
            break;
        }
    }
    sink.commit(target);
    return text.substr(static_cast<std::size_t>(source - text.data()));
}

template <ScriptEscaping escaping>
void appendString(Sink& sink, std::string_view text) {
    sink.budget().spendOnBytes(text.size());
    if (isPlain<escaping>(text)) {
        char* const target = sink.reserve(text.size() + 2);
        *target = '"';
        return sink.commit(copyBytes(copyBytes(target + 1, text), "\""));
    }
    sink.append("\"");
    if (const std::string_view rest = appendSimpleStart<escaping>(sink, text); !rest.empty())
        appendEscaped(sink, rest, escaping);
    sink.append("\"");
}

class JsonWriter {
public:
    JsonWriter(Sink& sink, ScriptEscaping escaping) : sink_(sink), escaping_(escaping) {}

    [[gnu::always_inline]] void write(const Value& value) {
        sink_.budget().spend(8);
        if (value.isString())
            appendJsonString(sink_, value.asString().view(), escaping_);
        else if (value.isSmallInteger())
            sink_.commit(writeInteger(sink_.reserve(longestInteger), value.asSmallInteger()));
        else if (value.isPlainReal())
            appendReal(sink_, value.asPlainReal());
        else if (value.isExactReal())
            sink_.append(value.asExactReal().text());
        else if (value.isNumber())
            sink_.append(textOfNumber(value).view());
        else if (value.isObject())
            writeObject(value.asObject());
        else
            sink_.append(!value.isBoolean() ? "null"sv : value.asBoolean() ? "true"sv : "false"sv);
    }

private:
    void put(char mark) { sink_.append({&mark, 1}); }

    /// Whether each field has a name that needs no escape. Records share their shapes, which are looked at once.
    bool hasOnlyPlainNames(const Object& object) {
        const Shape& shape = *object.shape();
        if (!shape.isShared() || shape.size() != object.size() || escaping_ > ScriptEscaping::Literal)
            return false;
        const Shape*& known = plainShapes_[open_.size() % plainShapes_.size()];
        if (known == &shape)
            return true;
        for (std::uint32_t index = 0; index < shape.size(); ++index)
            if (!isPlain<ScriptEscaping::Literal>(shape.nameAt(index)->view()))
                return false;
        known = &shape;
        return true;
    }

    void writeObject(const Object& object) {
        if (open_.size() == deepestOutput) {
            if (std::find(open_.begin(), open_.end(), &object) != open_.end())
                fail("an object that holds itself cannot be written as JSON");
            failLimit(concat("the value is nested deeper than the limit of ", deepestOutput, " levels of JSON"));
        }
        open_.push_back(&object);
        const bool hasNames = object.isJsonObject() || object.hasNamedField();
        put(hasNames ? '{' : '[');
        const bool hasPlainNames = hasNames && hasOnlyPlainNames(object);
        for (std::uint32_t index = 0; const Value& field : object.values()) {
            if (index > 0)
                put(',');
            if (hasPlainNames) {
                const std::string_view name = object.nameAt(index)->view();
                sink_.commit(copyBytes(copyBytes(copyBytes(sink_.reserve(name.size() + 3), "\""), name), "\":"));
            } else if (hasNames) {
                if (const String* const name = object.nameAt(index))
                    appendJsonString(sink_, name->view(), escaping_);
                else
                    appendJsonString(sink_, NumberText(std::int64_t{index}).view(), escaping_);
                put(':');
            }
            write(field);
            ++index;
        }
        put(hasNames ? '}' : ']');
        open_.pop_back();
    }

    Sink& sink_;
    ScriptEscaping escaping_;
    std::vector<const Object*> open_;
    /// The last one at each depth.
    std::array<const Shape*, 4> plainShapes_{};
};

} // namespace

void appendJson(Sink& sink, const Value& value, ScriptEscaping escaping) {
    JsonWriter(sink, escaping).write(value);
}

void appendJsonString(Sink& sink, std::string_view text, ScriptEscaping escaping) {
    if (escaping == ScriptEscaping::Json)
        return appendString<ScriptEscaping::Json>(sink, text);
    if (escaping == ScriptEscaping::Literal)
        return appendString<ScriptEscaping::Literal>(sink, text);
    sink.append("\"");
    appendEscaped(sink, text, escaping);
    sink.append("\"");
}

} // namespace heitml
