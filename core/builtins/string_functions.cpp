#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "builtins/letter_case.hpp"
#include "runtime/print.hpp"
#include "support/ascii.hpp"
#include "support/bytes.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <span>

namespace heitml {
namespace {

constexpr std::size_t absent = std::string_view::npos;

/// The offset of the first match, or the text's size.
[[gnu::always_inline]] inline std::size_t offsetIn(std::string_view text, std::string_view part) {
    // memmem takes linear time, which string_view::find does not, but first it fills a table.
    constexpr std::size_t longestWithoutTable = 256;
    if (part.size() == 1)
        return std::min(text.find(part.front()), text.size());
    if (text.size() <= longestWithoutTable)
        return std::min(text.find(part), text.size());
    const auto* const found = static_cast<const char*>(memmem(text.data(), text.size(), part.data(), part.size()));
    return found != nullptr ? static_cast<std::size_t>(found - text.data()) : text.size();
}

[[gnu::always_inline]] inline std::size_t findFirst(Budget& budget, std::string_view text, std::string_view part,
                                                    std::size_t from = 0) {
    const std::size_t end = from + offsetIn(text.substr(from), part);
    budget.spend(end - from + part.size() + 1);
    return end < text.size() || part.empty() ? end : absent;
}

std::size_t findLast(Budget& budget, std::string_view text, std::string_view part) {
    // Above this length, comparing the part at every offset costs more than mirroring both and searching forwards.
    constexpr std::size_t longestForPlainSearch = 32;
    budget.spend(text.size());
    if (part.size() <= longestForPlainSearch || part.size() > text.size())
        return text.rfind(part);
    budget.require(text.size() + part.size());
    const std::size_t mirrored =
        findFirst(budget, std::string(text.rbegin(), text.rend()), std::string(part.rbegin(), part.rend()));
    return mirrored == absent ? absent : text.size() - mirrored - part.size();
}

/// As cutAt(). It looks at eight bytes at once, which for short pieces beats a call to memchr for each.
template <class Take>
std::string_view cutAtByte(Budget& budget, std::string_view text, char separator, Take take) {
    constexpr std::uint64_t ones = 0x0101010101010101U;
    constexpr std::uint64_t lowBits = 0x7F * ones;
    budget.spend(text.size() + 1);
    const char* start = text.data();
    const auto cut = [&](const char* end) {
        take(std::string_view(start, end));
        start = end + 1;
    };
    const char* const end = text.data() + text.size();
    const char* next = start;
    for (; std::endian::native == std::endian::little && end - next >= 8; next += 8) {
        const std::uint64_t word = loadWord<std::uint64_t>(next) ^ (ones * static_cast<unsigned char>(separator));
        // The top bit of each byte that is now zero.
        for (std::uint64_t hits = ~(((word & lowBits) + lowBits) | word | lowBits); hits != 0; hits &= hits - 1)
            cut(next + std::countr_zero(hits) / 8);
    }
    for (; next != end; ++next)
        if (*next == separator)
            cut(next);
    return {start, end};
}

/// Calls `take` with each piece of the text before a separator, which is not empty, and gives the piece after the last.
template <class Take>
std::string_view cutAt(Budget& budget, std::string_view text, std::string_view separator, Take take) {
    if (separator.size() == 1)
        return cutAtByte(budget, text, separator.front(), take);
    for (std::size_t end = 0; (end = findFirst(budget, text, separator)) != absent;) {
        take(text.substr(0, end));
        text.remove_prefix(end + separator.size());
    }
    return text;
}

/// A piece of the first argument, which is not copied when it is the whole.
Value pieceOf(const Call& call, std::string_view piece) {
    return piece.size() == call.text(0).size() ? unchangedText(call, 0) : makeString(call.heap, piece);
}

Value contains(Call& call) {
    const std::string_view text = call.text(0);
    return Value::boolean(findFirst(call.heap.budget, text, call.text(1)) != absent);
}

Value right(Call& call) {
    const std::string_view text = call.text(0);
    const std::size_t offset = findLast(call.heap.budget, text, call.text(1));
    return offset == absent ? unchangedText(call, 0) : pieceOf(call, text.substr(offset + call.text(1).size()));
}

Value left(Call& call) {
    const std::string_view text = call.text(0);
    return pieceOf(call, text.substr(0, findFirst(call.heap.budget, text, call.text(1))));
}

Value substring(Call& call) {
    const String& string = call.string(0);
    std::int64_t place = call.integer64(1);
    if (place < 0 && call.rules().substringCountsFromEnd)
        place += static_cast<std::int64_t>(string.length());
    const auto start = static_cast<std::size_t>(std::clamp<std::int64_t>(place, 0, String::largestSize));
    const std::size_t first = string.offsetOf(start);
    const std::size_t end = call.has(2) ? string.offsetOf(start + clampedArgument(call, 2)) : string.size();
    return pieceOf(call, string.view().substr(first, end - first));
}

Value indexOf(Call& call) {
    const String& string = call.string(0);
    const std::string_view part = call.text(1);
    const std::size_t from = clampedArgument(call, 2);
    const std::size_t offset = findFirst(call.heap.budget, string.view(), part, string.offsetOf(from));
    if (offset == absent || (part.empty() && from > string.length()))
        return Value::integer(-1);
    return Value::integer(static_cast<std::int32_t>(string.characterAt(offset)));
}

Value startsWith(Call& call) {
    const std::string_view text = call.text(0);
    return Value::boolean(text.starts_with(scannedArgument(call, 1)));
}

Value endsWith(Call& call) {
    const std::string_view text = call.text(0);
    return Value::boolean(text.ends_with(scannedArgument(call, 1)));
}

Value trim(Call& call) {
    const std::string_view trimmed = trimUnicodeSpace(call.text(0));
    call.heap.budget.spend(call.text(0).size() - trimmed.size());
    return pieceOf(call, trimmed);
}

Value upper(Call& call) {
    return makeUpperCase(call.heap, call.text(0));
}

Value lower(Call& call) {
    return makeLowerCase(call.heap, call.text(0));
}

Value fold(Call& call) {
    const std::string_view text = call.text(0);
    const bool isPlain = isAscii(text);
    call.heap.budget.require(text.size() * (isPlain ? 1 : foldingBytesPerByte));
    call.heap.budget.spend(text.size() * (isPlain ? 1 : 8));
    return makeString(call.heap, foldText(text));
}

[[gnu::flatten]] Value replace(Call& call) {
    const std::string_view text = call.text(0);
    const std::string_view old = call.text(1);
    const std::string_view replacement = call.text(2);
    // Counting first gives the result's size, so that it is checked against maxmemory before anything is copied.
    std::size_t count = 0;
    std::array<std::size_t, 16> firstSizes; // NOLINT(cppcoreguidelines-pro-type-member-init): read up to `count`
    if (!old.empty())
        cutAt(call.heap.budget, text, old, [&](std::string_view piece) {
            if (count < firstSizes.size())
                firstSizes[count] = piece.size();
            ++count;
        });
    if (count == 0)
        return unchangedText(call, 0);
    char* end = nullptr;
    Value result = String::makeBlank(call.heap, text.size() - count * old.size() + count * replacement.size(), end);
    const auto take = [&](std::string_view piece) { end = copyBytes(copyBytes(end, piece), replacement); };
    std::string_view rest = text;
    for (const std::size_t size : std::span(firstSizes).first(std::min(count, firstSizes.size()))) {
        take({rest.data(), size});
        rest.remove_prefix(size + old.size());
    }
    if (count > firstSizes.size())
        rest = cutAt(call.heap.budget, rest, old, take);
    copyBytes(end, rest);
    return result;
}

[[gnu::flatten]] Value split(Call& call) {
    const std::string_view text = call.text(0);
    const std::string_view separator = call.text(1);
    Value pieces = makeObject(call.heap);
    const auto take = [&](std::string_view piece) {
        call.heap.budget.spend(4);
        pieces.asObject().append(makeString(call.heap, piece));
    };
    if (!separator.empty()) {
        take(cutAt(call.heap.budget, text, separator, take));
        return pieces;
    }
    for (std::size_t offset = 0, size = 0; offset < text.size(); offset += size) {
        size = decodeCharacter(text, offset).size;
        take(text.substr(offset, size));
    }
    return pieces;
}

/// The size is known beforehand, so each byte is copied once.
Value joinStrings(Heap& heap, std::span<const Value> strings, std::string_view separator) {
    std::size_t size = separator.size() * (strings.size() - 1);
    for (const Value& string : strings)
        size += string.asString().size();
    heap.budget.spend(2 * strings.size() + size / 8);
    char* end = nullptr;
    Value result = String::makeBlank(heap, size, end);
    end = copyBytes(end, strings.front().asString().view());
    for (const Value& string : strings.subspan(1))
        end = copyBytes(copyBytes(end, separator), string.asString().view());
    return result;
}

Value join(Call& call) {
    const Object& object = call.object(0);
    const std::string_view separator = call.text(1);
    if (object.size() > 0 && std::ranges::all_of(object.values(), [](const Value& value) { return value.isString(); }))
        return joinStrings(call.heap, object.values(), separator);
    Sink text(call.heap.budget, Language::Plain);
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        call.heap.budget.spend(2);
        if (index > 0)
            text.append(separator);
        if (object[index].isString())
            text.append(object[index].asString().view());
        else
            printValue(text, object[index], Format());
    }
    return makeString(call.heap, text.view());
}

Value repeat(Call& call) {
    const std::string_view text = call.text(0);
    const std::size_t size = text.size() * countArgument(call, 1);
    char* bytes = nullptr;
    Value result = String::makeBlank(call.heap, size, bytes);
    copyBytes(bytes, text.substr(0, size));
    for (std::size_t filled = text.size(); filled < size; filled *= 2)
        copyBytes(bytes + filled, {bytes, std::min(filled, size - filled)});
    return result;
}

Value characterOf(Call& call) {
    const auto code = static_cast<char32_t>(call.integer(0));
    if (!isScalarValue(code))
        call.reject(0, "the code of a Unicode character");
    std::string text;
    appendCharacter(text, code);
    return makeString(call.heap, text);
}

Value codeOf(Call& call) {
    if (call.text(0).empty())
        call.reject(0, "at least one character long");
    return Value::integer(static_cast<std::int32_t>(decodeCharacter(call.text(0), 0).code));
}

Value byteLength(Call& call) {
    return Value::integer(static_cast<std::int32_t>(call.text(0).size()));
}

constexpr auto stringTable = std::to_array<Builtin>({
    {"contains", "s, part", contains},
    {"right", "s, separator", right},
    {"left", "s, separator", left},
    {"substring", "s, start, count?", substring},
    {"index", "s, part, from?", indexOf},
    {"startswith", "s, part", startsWith},
    {"endswith", "s, part", endsWith},
    {"trim", "s", trim},
    {"toupper", "s", upper},
    {"tolower", "s", lower},
    {"fold", "s", fold},
    {"replace", "s, old, new", replace},
    {"split", "s, separator", split},
    {"join", "o, separator", join},
    {"repeat", "s, n", repeat},
    {"chr", "n", characterOf},
    {"ord", "s", codeOf},
    {"bytelen", "s", byteLength},
});

} // namespace

BuiltinTable stringFunctions() {
    return stringTable;
}

} // namespace heitml
