#include "support/unicode.hpp"

#include "support/ascii.hpp"

#include <utf8proc.h>

#include <array>
#include <cstdint>
#include <cstring>

namespace heitml {
namespace {

/// The offset of the first byte outside ASCII at or after `offset`.
std::size_t skipAscii(std::string_view text, std::size_t offset) {
    for (std::uint64_t word = 0; offset + sizeof word <= text.size(); offset += sizeof word) {
        std::memcpy(&word, text.data() + offset, sizeof word);
        if ((word & 0x8080808080808080U) != 0)
            break;
    }
    while (offset < text.size() && isAscii(text[offset]))
        ++offset;
    return offset;
}

} // namespace

Character decodeCharacter(std::string_view text, std::size_t offset) {
    const auto first = static_cast<unsigned char>(text[offset]);
    if (first < 0x80)
        return {first, 1, true};
    utf8proc_int32_t code = 0;
    const auto size = utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data() + offset),
                                       static_cast<utf8proc_ssize_t>(text.size() - offset), &code);
    if (size <= 0)
        return {first, 1, false};
    return {static_cast<char32_t>(code), static_cast<unsigned>(size), true};
}

void appendCharacter(std::string& text, char32_t code) {
    std::array<utf8proc_uint8_t, 4> bytes{};
    const auto size = utf8proc_encode_char(static_cast<utf8proc_int32_t>(code), bytes.data());
    text.append(reinterpret_cast<const char*>(bytes.data()), static_cast<std::size_t>(size));
}

bool isAscii(std::string_view text) {
    return skipAscii(text, 0) == text.size();
}

bool isValidUtf8(std::string_view text) {
    for (std::size_t offset = skipAscii(text, 0); offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        if (!character.isValid)
            return false;
        offset = skipAscii(text, offset + character.size);
    }
    return true;
}

std::size_t countCharacters(std::string_view text) {
    std::size_t count = text.size();
    for (std::size_t offset = skipAscii(text, 0); offset < text.size();) {
        const unsigned size = decodeCharacter(text, offset).size;
        count -= size - 1;
        offset = skipAscii(text, offset + size);
    }
    return count;
}

std::size_t skipCharacters(std::string_view text, std::size_t offset, std::size_t count) {
    for (; count > 0 && offset < text.size(); --count)
        offset += decodeCharacter(text, offset).size;
    return offset;
}

std::string printable(std::string_view text) {
    constexpr std::string_view digits = "0123456789abcdef";
    std::string result;
    for (std::size_t offset = 0; offset < text.size();) {
        const auto [code, size, isValid] = decodeCharacter(text, offset);
        if (code == '\n')
            result += "\\n";
        else if (!isValid || code < 0x20 || (code >= 0x7F && code < 0xA0))
            result += {'\\', 'x', digits[code >> 4U], digits[code & 0xFU]};
        else
            result += text.substr(offset, size);
        offset += size;
    }
    return result;
}

} // namespace heitml
