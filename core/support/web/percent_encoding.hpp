// Percent-encoding, for addresses that are built outside a page's output. Each place keeps other bytes as they are.
#pragma once

#include <string>
#include <string_view>

namespace heitml {

template <class Test>
std::string percentEncoded(std::string_view text, Test isPlain) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string encoded;
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        if (isPlain(character))
            encoded += character;
        else
            encoded += {'%', digits[byte >> 4U], digits[byte & 15U]};
    }
    return encoded;
}

} // namespace heitml
