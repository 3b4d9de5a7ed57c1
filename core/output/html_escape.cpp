#include "output/html_escape.hpp"

#include <bit>
#include <cstdint>
#include <cstring>

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)
#include <arm_neon.h>
#define HEITML_HAS_NEON
#endif
#if defined(__SSE2__) && __has_include(<sys/platform/x86.h>) && !defined(__clang__) // The header is not C++ to Clang.
#include <sys/platform/x86.h>
#define HEITML_HAS_AVX2 CPU_FEATURE_ACTIVE(AVX2)
#endif

namespace heitml {
namespace {

constexpr std::size_t blockSize = 16;
constexpr std::size_t longestReference = 6;

template <bool withQuotes>
constexpr bool isSpecial(char character) {
    return character == '&' || character == '<' || character == '>' ||
           (withQuotes && (character == '"' || character == '\''));
}

/// All ones in each byte that needs escaping. `<` and `>` differ in one bit, and so do `&` and `'`.
template <bool withQuotes, class Vector>
[[gnu::always_inline]] inline void markSpecial(Vector& bytes) {
    if constexpr (withQuotes)
        bytes = ((bytes | 2) == '>') | ((bytes | 1) == '\'') | (bytes == '"');
    else
        bytes = ((bytes | 2) == '>') | (bytes == '&');
}

using Block = signed char __attribute__((vector_size(blockSize)));
using Words = std::uint64_t __attribute__((vector_size(blockSize)));

/// The offset of the block's first byte that needs escaping, or the block's size.
template <bool withQuotes>
std::size_t findSpecial(Block block) {
    markSpecial<withQuotes>(block);
#if defined(__SSE2__)
    const auto bits = static_cast<unsigned>(_mm_movemask_epi8(std::bit_cast<__m128i>(block)));
    return bits == 0 ? blockSize : static_cast<std::size_t>(std::countr_zero(bits));
#elif defined(HEITML_HAS_NEON)
    // NEON cannot gather a bit from each byte, but a narrowing shift keeps four.
    const auto bits = std::bit_cast<std::uint64_t>(vshrn_n_u16(std::bit_cast<uint16x8_t>(block), 4));
    return bits == 0 ? blockSize : static_cast<std::size_t>(std::countr_zero(bits)) / 4;
#else
    std::size_t offset = 0;
    while (offset < blockSize && block[offset] == 0)
        ++offset;
    return offset;
#endif
}

Block loadBlock(const char* bytes) {
    Block block;
    std::memcpy(&block, bytes, sizeof block);
    return block;
}

/// Every byte of a text shorter than a block, some of them twice, without reading past its end.
Block gatherShort(std::string_view text) {
    const char* const start = text.data();
    const char* const end = start + text.size();
    if (text.size() >= 8)
        return std::bit_cast<Block>(Words{loadWord<std::uint64_t>(start), loadWord<std::uint64_t>(end - 8)});
    return std::bit_cast<Block>(Words{loadWord<std::uint32_t>(start), loadWord<std::uint32_t>(end - 4)});
}

[[gnu::always_inline]] inline char* writeReference(char* target, char character) {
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

#if defined(HEITML_HAS_AVX2)
/// Copies the whole double blocks that need no escaping, and gives their size.
template <bool withQuotes>
[[gnu::target("avx2")]] std::size_t copyCleanStart(char* target, std::string_view text) {
    using Wide = signed char __attribute__((vector_size(2 * blockSize)));
    std::size_t done = 0;
    for (Wide bytes; done + sizeof bytes <= text.size(); done += sizeof bytes) {
        std::memcpy(&bytes, text.data() + done, sizeof bytes);
        std::memcpy(target + done, &bytes, sizeof bytes);
        markSpecial<withQuotes>(bytes);
        if (_mm256_movemask_epi8(reinterpret_cast<__m256i>(bytes)) != 0)
            break;
    }
    return done;
}
#endif

template <bool withQuotes>
[[gnu::always_inline]] inline char* escapeShort(char* target, std::string_view text) {
    if (text.size() >= 4 && findSpecial<withQuotes>(gatherShort(text)) == blockSize)
        return copyBytes(target, text);
    for (const char character : text) {
        if (isSpecial<withQuotes>(character))
            target = writeReference(target, character);
        else
            *target++ = character;
    }
    return target;
}

template <bool withQuotes>
[[gnu::noinline]] void escapeLong(Sink& sink, std::string_view text) {
#if defined(HEITML_HAS_AVX2)
    if (text.size() >= 8 * blockSize && HEITML_HAS_AVX2) {
        char* const target = sink.reserve(text.size());
        const std::size_t clean = copyCleanStart<withQuotes>(target, text);
        sink.commit(target + clean);
        text.remove_prefix(clean);
    }
#endif
    while (text.size() >= blockSize) {
        char* const target = sink.reserve(blockSize + longestReference);
        const Block block = loadBlock(text.data());
        std::memcpy(target, &block, sizeof block);
        if (const std::size_t clean = findSpecial<withQuotes>(block); clean == blockSize) {
            sink.commit(target + blockSize);
            text.remove_prefix(blockSize);
        } else {
            sink.commit(writeReference(target + clean, text[clean]));
            text.remove_prefix(clean + 1);
        }
    }
    sink.commit(escapeShort<withQuotes>(sink.reserve(blockSize * longestReference), text));
}

template <bool withQuotes>
void escape(Sink& sink, std::string_view text) {
    if (text.size() >= blockSize)
        return escapeLong<withQuotes>(sink, text);
    sink.commit(escapeShort<withQuotes>(sink.reserve(blockSize * longestReference), text));
}

} // namespace

void escapeText(Sink& sink, std::string_view text) {
    escape<false>(sink, text);
}

void escapeAttribute(Sink& sink, std::string_view text) {
    escape<true>(sink, text);
}

} // namespace heitml
