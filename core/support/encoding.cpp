#include "support/encoding.hpp"

#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <string_view>
#include <utility>

namespace heitml {
namespace {

using namespace std::string_view_literals;

/// Windows-1252 differs from Unicode's first 256 characters only from 0x80 to 0x9F.
constexpr std::u32string_view windowsRange = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
static_assert(windowsRange.size() == 32);

std::string decodeUtf16(std::string_view bytes, bool isBigEndian) {
    if (bytes.size() % 2 != 0)
        fail("the file is marked as UTF-16 but ends in the middle of a character");
    const auto unitAt = [&](std::size_t offset) -> char32_t {
        const char32_t first = static_cast<unsigned char>(bytes[offset]);
        const char32_t second = static_cast<unsigned char>(bytes[offset + 1]);
        return isBigEndian ? first << 8U | second : second << 8U | first;
    };
    std::string text;
    for (std::size_t offset = 0; offset < bytes.size(); offset += 2) {
        char32_t code = unitAt(offset);
        if ((code & 0xFC00U) == 0xD800 && offset + 2 < bytes.size() && (unitAt(offset + 2) & 0xFC00U) == 0xDC00) {
            offset += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U | (unitAt(offset) & 0x3FFU));
        }
        appendCharacter(text, isScalarValue(code) ? code : U'\uFFFD');
    }
    return text;
}

/// Markup in UTF-16 or UTF-32 starts with ASCII characters, so every second byte of its start is zero.
bool looksLikeWideText(std::string_view bytes) {
    if (bytes.size() < 4)
        return false;
    return (bytes[0] == 0 && bytes[2] == 0) || (bytes[1] == 0 && bytes[3] == 0);
}

} // namespace

std::string decodeText(std::string bytes) {
    if (isValidUtf8(bytes))
        return bytes;
    std::string text;
    for (const char byte : bytes) {
        const char32_t code = static_cast<unsigned char>(byte);
        appendCharacter(text, code >= 0x80 && code < 0xA0 ? windowsRange[code - 0x80] : code);
    }
    return text;
}

std::string decodeFile(std::string bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
        fail("the file is saved as UTF-32", "save it as UTF-8");
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF"))
        return decodeUtf16(std::string_view(bytes).substr(2), bytes[0] == '\xFE');
    if (looksLikeWideText(bytes))
        fail("the file looks like UTF-16 without a byte-order mark", "save it as UTF-8");
    if (bytes.starts_with("\xEF\xBB\xBF"))
        bytes.erase(0, 3);
    return decodeText(std::move(bytes));
}

} // namespace heitml
