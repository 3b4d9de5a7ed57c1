#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace heitml {

/// The bytes of one Word, from any address.
template <class Word>
[[gnu::always_inline]] inline std::uint64_t loadWord(const char* bytes) {
    Word word = 0;
    std::memcpy(&word, bytes, sizeof word);
    return word;
}

/// Copies `text` and gives the end of the copy. Pages mostly move a few bytes at a time, and for those two overlapping
/// moves are several times faster than a call to memcpy.
[[gnu::always_inline]] inline char* copyBytes(char* target, std::string_view text) {
    const char* const source = text.data();
    const std::size_t size = text.size();
    const auto copyEnds = [&](std::size_t width) __attribute__((always_inline)) {
        std::memcpy(target, source, width);
        std::memcpy(target + size - width, source + size - width, width);
    };
    if (size >= 16) {
        if (size > 32)
            std::memcpy(target, source, size);
        else
            copyEnds(16);
    } else if (size >= 8) {
        copyEnds(8);
    } else if (size >= 4) {
        copyEnds(4);
    } else if (size > 0) {
        copyEnds(1);
        target[size / 2] = source[size / 2];
    }
    return target + size;
}

/// Whether two texts of at most 16 bytes are the same, with no call. Longer ones give false.
[[gnu::always_inline]] inline bool areSameShortBytes(std::string_view left, std::string_view right) {
    const std::size_t size = left.size();
    if (size != right.size() || size > 16)
        return false;
    const auto haveSameEnds = [&](std::size_t width) __attribute__((always_inline)) {
        return std::memcmp(left.data(), right.data(), width) == 0 &&
               std::memcmp(left.data() + size - width, right.data() + size - width, width) == 0;
    };
    if (size >= 4)
        return size >= 8 ? haveSameEnds(8) : haveSameEnds(4);
    return size == 0 || (haveSameEnds(1) && left[size / 2] == right[size / 2]);
}

} // namespace heitml
