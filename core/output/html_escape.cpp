#include "output/html_escape.hpp"

#include <bit>
#include <cstring>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

namespace heitml {
namespace {

constexpr std::size_t blockSize = 16;
constexpr std::size_t longestReference = 6;

/// A bit for each of the block's bytes that needs escaping.
template <bool withQuotes>
unsigned findSpecial(const char* block) {
#if defined(__SSE2__)
    // NOLINTBEGIN(portability-simd-intrinsics): the other branch is the portable one
    const __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block));
    const auto equals = [](__m128i left, char right) { return _mm_cmpeq_epi8(left, _mm_set1_epi8(right)); };
    // `<` and `>` differ in one bit, and so do `&` and `'`.
    __m128i found = equals(_mm_or_si128(bytes, _mm_set1_epi8(2)), '>');
    if constexpr (withQuotes)
        found =
            _mm_or_si128(_mm_or_si128(found, equals(bytes, '"')), equals(_mm_or_si128(bytes, _mm_set1_epi8(1)), '\''));
    else
        found = _mm_or_si128(found, equals(bytes, '&'));
    return static_cast<unsigned>(_mm_movemask_epi8(found));
    // NOLINTEND(portability-simd-intrinsics)
#else
    unsigned found = 0;
    for (unsigned index = 0; index < blockSize; ++index)
        if (std::string_view(withQuotes ? "&<>\"'" : "&<>").find(block[index]) != std::string_view::npos)
            found |= 1U << index;
    return found;
#endif
}

char* writeReference(char* target, char character) {
    switch (character) {
    case '&':
        return copyBytes(target, "&amp;");
    case '<':
        return copyBytes(target, "&lt;");
    case '>':
        return copyBytes(target, "&gt;");
    case '"':
        return copyBytes(target, "&quot;");
    default:
        return copyBytes(target, "&#39;");
    }
}

template <bool withQuotes>
void escape(Sink& sink, std::string_view text) {
    while (!text.empty()) {
        // The block is copied first and examined in the output, which has room to read past a short one.
        const std::size_t size = std::min(text.size(), blockSize);
        char* const target = sink.reserve(blockSize + longestReference);
        copyBytes(target, text.substr(0, size));
        const unsigned found = findSpecial<withQuotes>(text.size() >= blockSize ? text.data() : target);
        const auto clean = static_cast<std::size_t>(std::countr_zero(found | 1U << size));
        sink.commit(clean == size ? target + size : writeReference(target + clean, text[clean]));
        text.remove_prefix(clean == size ? size : clean + 1);
    }
}

} // namespace

void escapeText(Sink& sink, std::string_view text) {
    escape<false>(sink, text);
}

void escapeAttribute(Sink& sink, std::string_view text) {
    escape<true>(sink, text);
}

} // namespace heitml
