#pragma once

#include <cstddef>
#include <cstring>
#include <string_view>

namespace heitml {

/// Copies `text` and gives the end of the copy. Pages mostly move a few bytes at a time, and for those two overlapping
/// moves are several times faster than a call to memcpy.
[[gnu::always_inline]] inline char* copyBytes(char* target, std::string_view text) {
    const char* const source = text.data();
    const std::size_t size = text.size();
    const auto copyEnds = [&](std::size_t width) {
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

} // namespace heitml
