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

/// Unicode's property White_Space.
constexpr bool isUnicodeSpace(char32_t code) {
    if (code < 0x1680)
        return code == ' ' || (code >= '\t' && code <= '\r') || code == 0x85 || code == 0xA0;
    return code == 0x1680 || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 || code == 0x2029 || code == 0x202F ||
           code == 0x205F || code == 0x3000;
}
std::string_view trimUnicodeSpace(std::string_view text);
/// With a plain blank for each white space outside ASCII.
std::string withPlainBlanks(std::string_view text);

/// Without case and accents, for searching: "Łódź" gives "lodz". Invalid bytes stay as they are.
std::string foldText(std::string_view text);
/// The scratch memory to allow for each byte of a text that is folded or collated.
inline constexpr std::size_t foldingBytesPerByte = 8;
/// Bytes that compare as a dictionary orders the texts: by letters, then by accents, then small before capital.
std::string collationKey(std::string_view text);

/// Valid UTF-8 for one line of a log or terminal: controls and invalid bytes are spelled out.
std::string printable(std::string_view text);

} // namespace heitml
