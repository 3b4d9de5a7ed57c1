#include "builtins/letter_case.hpp"

#include "output/sink.hpp"
#include "runtime/string.hpp"
#include "support/ascii.hpp"
#include "support/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <span>

namespace heitml {
namespace {

using Code = utf8proc_int32_t;

void appendCode(Sink& sink, Code code) {
    constexpr std::size_t longestSequence = 4;
    char* const target = sink.reserve(longestSequence);
    sink.commit(target + utf8proc_encode_char(code, reinterpret_cast<utf8proc_uint8_t*>(target)));
}

bool hasCase(Code code) {
    const utf8proc_category_t category = utf8proc_category(code);
    return category == UTF8PROC_CATEGORY_LU || category == UTF8PROC_CATEGORY_LL || category == UTF8PROC_CATEGORY_LT;
}

/// utf8proc maps one character to one. The letters whose capital is several, such as ß, are those that fold to several.
void appendUpperCase(Sink& sink, Code code, bool /*endsWord*/) {
    std::array<Code, 4> folded{};
    const auto count = utf8proc_category(code) == UTF8PROC_CATEGORY_LU
                           ? 1
                           : utf8proc_decompose_char(code, folded.data(), folded.size(), UTF8PROC_CASEFOLD, nullptr);
    if (count <= 1)
        return appendCode(sink, utf8proc_toupper(code));
    for (const Code part : std::span(folded).first(static_cast<std::size_t>(count)))
        appendCode(sink, utf8proc_toupper(part));
}

void appendLowerCase(Sink& sink, Code code, bool endsWord) {
    appendCode(sink, code == U'Σ' && endsWord ? Code{U'ς'} : utf8proc_tolower(code));
}

template <char (*mapAscii)(char), void (*appendMapped)(Sink&, Code, bool)>
Value changeCase(Heap& heap, std::string_view text) {
    if (isAscii(text)) {
        char* bytes = nullptr;
        Value result = String::makeBlank(heap, text.size(), bytes);
        std::transform(text.begin(), text.end(), bytes, mapAscii);
        return result;
    }
    const auto isLetterAt = [&](std::size_t offset) {
        const Character character = offset < text.size() ? decodeCharacter(text, offset) : Character{};
        return character.isValid && hasCase(static_cast<Code>(character.code));
    };
    Sink result(heap.budget, Language::Plain);
    for (std::size_t offset = 0, previous = text.size(); offset < text.size();) {
        heap.budget.spend(4);
        const auto [code, size, isValid] = decodeCharacter(text, offset);
        if (isValid)
            appendMapped(result, static_cast<Code>(code), isLetterAt(previous) && !isLetterAt(offset + size));
        else
            result.append(text.substr(offset, size));
        previous = offset;
        offset += size;
    }
    return makeString(heap, result.view());
}

} // namespace

Value makeUpperCase(Heap& heap, std::string_view text) {
    return changeCase<toUpper, appendUpperCase>(heap, text);
}

Value makeLowerCase(Heap& heap, std::string_view text) {
    return changeCase<toLower, appendLowerCase>(heap, text);
}

} // namespace heitml
