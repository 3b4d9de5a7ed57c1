// Up to 16 bytes as two words, filled up with zeros. Names and keys are mostly that short, and of sizes that the
// processor cannot guess; as words they are joined, hashed and compared with no branch on their size.
#pragma once

#include "support/bytes.hpp"

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace heitml {

struct ShortText {
    static constexpr std::size_t largestSize = 16;
    static constexpr bool isLittleEndian = std::endian::native == std::endian::little;

    std::uint64_t first = 0;
    std::uint64_t second = 0;

    /// For text that has 16 bytes which may be read, whatever its size.
    [[gnu::always_inline]] static ShortText ofPadded(std::string_view text) {
        static constexpr std::array<char, 2 * largestSize> masks = [] {
            std::array<char, 2 * largestSize> bytes{};
            for (std::size_t index = 0; index < largestSize; ++index)
                bytes[index] = '\xFF';
            return bytes;
        }();
        const char* const mask = masks.data() + largestSize - text.size();
        return {loadWord<std::uint64_t>(text.data()) & loadWord<std::uint64_t>(mask),
                loadWord<std::uint64_t>(text.data() + 8) & loadWord<std::uint64_t>(mask + 8)};
    }

    /// Reads only the text's own bytes, with loads that overlap.
    [[gnu::always_inline]] static ShortText of(std::string_view text) {
        const char* const bytes = text.data();
        const std::size_t size = text.size();
        if (!isLittleEndian || size == 0) {
            std::array<char, largestSize> padded{};
            text.copy(padded.data(), size);
            return std::bit_cast<ShortText>(padded);
        }
        if (size > 8)
            return {loadWord<std::uint64_t>(bytes), loadWord<std::uint64_t>(bytes + size - 8) >> 8 * (16 - size)};
        if (size >= 4)
            return {loadWord<std::uint32_t>(bytes) | loadWord<std::uint32_t>(bytes + size - 4) << 8 * (size - 4)};
        return {loadWord<std::uint8_t>(bytes) | loadWord<std::uint8_t>(bytes + size / 2) << 8 * (size / 2) |
                loadWord<std::uint8_t>(bytes + size - 1) << 8 * (size - 1)};
    }

    /// This text, which has `size` bytes and fewer than 16, and then the other. Only for a little-endian machine.
    [[nodiscard, gnu::always_inline]] ShortText followedBy(std::size_t size, ShortText other) const {
        const __uint128_t moved = (static_cast<__uint128_t>(other.second) << 64U | other.first) << 8 * size;
        return {first | static_cast<std::uint64_t>(moved), second | static_cast<std::uint64_t>(moved >> 64U)};
    }

    [[gnu::always_inline]] void writeTo(char* target) const {
        std::memcpy(target, &first, sizeof first);
        std::memcpy(target + sizeof first, &second, sizeof second);
    }

    [[gnu::always_inline]] bool operator==(const ShortText& other) const {
        return ((first ^ other.first) | (second ^ other.second)) == 0;
    }
};

} // namespace heitml
