// UTF-8 as the language sees it: a string is bytes, and a byte that starts no valid sequence is one character.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace heitml {

struct Character {
    char32_t code; ///< For an invalid byte, the byte itself.
    unsigned size;
    bool isValid;
};

/// The character that starts at `offset`, which must be inside the text.
Character decodeCharacter(std::string_view text, std::size_t offset);
void appendCharacter(std::string& text, char32_t code);

constexpr bool isScalarValue(char32_t code) {
    return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

bool isAscii(std::string_view text);
bool isValidUtf8(std::string_view text);
std::size_t countCharacters(std::string_view text);
/// The offset `count` characters after `offset`, or the text's end.
std::size_t skipCharacters(std::string_view text, std::size_t offset, std::size_t count);

/// Valid UTF-8 for one line of a log or terminal: controls and invalid bytes are spelled out.
std::string printable(std::string_view text);

} // namespace heitml
