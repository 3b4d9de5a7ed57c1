#include "builtins/csv/csv_decoding.hpp"

#include "builtins/csv/csv_reader.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <cstddef>
#include <utility>

namespace heitml {
namespace {

/// Central European and Macintosh letters turn into signs and capitals inside a word, as in `Wa³êsa` and `MŸller`.
bool isMisreadLetter(std::string_view text, std::size_t offset, Character character) {
    const std::size_t end = offset + character.size;
    const bool isWordBefore = offset > 0 && isLetter(text[offset - 1]);
    const bool isWordAfter = end < text.size() && ((text[end] >= 'a' && text[end] <= 'z') || text[end] == '\xC3');
    const bool isSign = std::u32string_view(U"¹³¿¾¼±¶").find(character.code) != std::u32string_view::npos;
    const bool isCapital = std::u32string_view(U"ŸŠŽ").find(character.code) != std::u32string_view::npos;
    // A unit such as `m³h` has one letter before its sign.
    return isWordBefore && isWordAfter && (isCapital || (isSign && offset > 1 && isLetter(text[offset - 2])));
}

/// Where text that was read as Windows-1252 stops looking like a Western language: at a control character, a misread
/// letter, or four different characters in a row that are not ASCII.
std::size_t findGarbledText(std::string_view text) {
    constexpr std::size_t longestWesternRun = 3;
    std::size_t run = 0;
    char32_t previous = 0;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        run = character.size == 1 ? 0 : run + (character.code != previous ? 1 : 0);
        if (run > longestWesternRun || (character.code >= 0x80 && character.code < 0xA0) ||
            (run > 0 && isMisreadLetter(text, offset, character)))
            return offset;
        previous = character.code;
        offset += character.size;
    }
    return std::string_view::npos;
}

} // namespace

std::string decodeCsv(Host& host, std::string_view bytes, std::string_view encoding) {
    if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
        fail("line 1: this is a spreadsheet's own file, and no CSV", "save it as CSV");
    DecodedText decoded = decodeDocument(std::string(bytes), encoding);
    const auto lineOf = [&](std::size_t offset) {
        return concat("line ", countLineBreaks(std::string_view(decoded.text).substr(0, offset)) + 1, ": ");
    };
    if (const std::size_t offset = decoded.isGuess ? findGarbledText(decoded.text) : std::string::npos;
        offset != std::string::npos)
        fail(lineOf(offset) + "the encoding is neither UTF-8 nor, by the look of it, Windows-1252",
             R"(save the file as UTF-8, or pass its encoding, such as encoding="windows-1251")");
    if (!decoded.isGuess && decoded.strayOffset != std::string::npos) {
        const std::string message = concat(lineOf(decoded.strayOffset), "a byte is not valid in ", decoded.encoding);
        if (decoded.encoding != "UTF-8")
            fail(message);
        host.warn(concat("fromcsv: ", message, ", and was read as Windows-1252"));
    }
    return std::move(decoded.text);
}

} // namespace heitml
