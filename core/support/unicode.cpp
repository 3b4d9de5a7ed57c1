#include "support/unicode.hpp"

#include "support/ascii.hpp"
#include "support/bytes.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace heitml {
namespace {

/// The offset of the first byte outside ASCII at or after `offset`.
std::size_t skipAscii(std::string_view text, std::size_t offset) {
    const auto isAsciiWord = [&](std::size_t start) {
        return (loadWord<std::uint64_t>(text.data() + start) & 0x8080808080808080U) == 0;
    };
    while (offset + 8 <= text.size() && isAsciiWord(offset))
        offset += 8;
    if (offset + 8 > text.size() && text.size() >= 8 && isAsciiWord(text.size() - 8))
        return text.size();
    while (offset < text.size() && isAscii(text[offset]))
        ++offset;
    return offset;
}

using Code = utf8proc_int32_t;

bool isLetterCode(Code code) {
    const utf8proc_category_t category = utf8proc_category(code);
    return category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_LO;
}

/// The marks that people leave out: those of Latin, Greek and Cyrillic, and the vowel points of Hebrew and Arabic. In
/// Indic scripts, Thai and kana a mark makes another word.
bool isAccent(Code code) {
    return utf8proc_category(code) == UTF8PROC_CATEGORY_MN &&
           (code < 0x700 || (code >= 0x1AB0 && code < 0x1B00) || (code >= 0x1DC0 && code < 0x1E00) ||
            (code >= 0xFE20 && code < 0xFE30));
}

/// For the small letters whose stroke or ligature Unicode does not decompose; else empty.
std::string_view plainSpelling(Code code) {
    constexpr std::u32string_view marked = U"ðøđħıŀłŧƀƶǥɨʉ";
    constexpr std::string_view plain = "dodhilltbzgiu";
    if (code == U'æ' || code == U'œ')
        return code == U'æ' ? "ae" : "oe";
    const std::size_t index = marked.find(static_cast<char32_t>(code));
    return index == std::u32string_view::npos ? std::string_view() : plain.substr(index, 1);
}

/// A character without case, taken apart into letters and marks.
class Decomposition {
public:
    explicit Decomposition(char32_t character) {
        const auto code = static_cast<Code>(character);
        // Wide and joined letters are the same letters, but ² is not 2, and a ligature of a whole phrase stays.
        const bool isVariant = isLetterCode(code) && plainSpelling(utf8proc_tolower(code)).empty();
        if (!isVariant || !decompose(code, UTF8PROC_COMPAT))
            decompose(code, 0);
    }
    [[nodiscard]] std::span<const Code> parts() const { return std::span(parts_).first(size_); }

private:
    bool decompose(Code code, int options) {
        const auto all = static_cast<utf8proc_option_t>(options | UTF8PROC_CASEFOLD | UTF8PROC_DECOMPOSE);
        const auto size =
            static_cast<std::size_t>(utf8proc_decompose_char(code, parts_.data(), std::ssize(parts_), all, nullptr));
        size_ = std::min(size, parts_.size());
        return size == size_;
    }

    std::array<Code, 4> parts_{};
    std::size_t size_ = 0;
};

/// Moves the codes to the text, with syllables and the marks that stay joined again.
void appendComposed(std::string& text, std::vector<Code>& codes) {
    if (codes.empty())
        return;
    const auto options = static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_STABLE);
    codes.resize(static_cast<std::size_t>(utf8proc_normalize_utf32(codes.data(), std::ssize(codes), options)));
    for (const Code code : codes)
        appendCharacter(text, static_cast<char32_t>(code));
    codes.clear();
}

template <class Take>
void forEachCharacter(std::string_view text, Take take) {
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        take(character, text.substr(offset, character.size));
        offset += character.size;
    }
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

std::string withPlainBlanks(std::string_view text) {
    std::string plain;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        plain += character.size > 1 && isUnicodeSpace(character.code) ? " " : text.substr(offset, character.size);
        offset += character.size;
    }
    return plain;
}

std::string_view trimUnicodeSpace(std::string_view text) {
    const auto isVisibleAscii = [](char byte) { return byte > ' ' && isAscii(byte); };
    if (text.empty() || (isVisibleAscii(text.front()) && isVisibleAscii(text.back())))
        return text;
    const auto spaceAt = [&](std::size_t offset) -> std::size_t {
        const Character character = decodeCharacter(text, offset);
        return character.isValid && isUnicodeSpace(character.code) ? character.size : 0;
    };
    for (std::size_t size = 0; !text.empty() && (size = spaceAt(0)) > 0;)
        text.remove_prefix(size);
    while (!text.empty()) {
        constexpr std::size_t longestSpace = 3;
        std::size_t size = 1;
        while (size < std::min(longestSpace, text.size()) &&
               (static_cast<unsigned char>(text[text.size() - size]) & 0xC0U) == 0x80)
            ++size;
        if (spaceAt(text.size() - size) != size)
            break;
        text.remove_suffix(size);
    }
    return text;
}

std::string foldText(std::string_view text) {
    if (isAscii(text))
        return lowerCase(text);
    std::string result;
    std::vector<Code> pending;
    forEachCharacter(text, [&](const Character& character, std::string_view bytes) {
        if (bytes.size() == 1) {
            appendComposed(result, pending);
            result += toLower(bytes.front());
            return;
        }
        const Decomposition decomposition(character.code);
        for (const Code part : decomposition.parts()) {
            if (const std::string_view plain = plainSpelling(part); !plain.empty())
                pending.insert(pending.end(), plain.begin(), plain.end());
            else if (!isAccent(part))
                pending.push_back(part);
        }
    });
    appendComposed(result, pending);
    return result;
}

std::string collationKey(std::string_view text) {
    // Below every letter and digit, and above the zero that ends a level.
    constexpr char blank = 1;
    constexpr char sign = 2;
    std::string key;
    forEachCharacter(foldText(text), [&](const Character& character, std::string_view bytes) {
        if (isUnicodeSpace(character.code))
            key += blank;
        else if (utf8proc_category(static_cast<Code>(character.code)) > UTF8PROC_CATEGORY_NO || character.code == 0)
            key.append(1, sign).append(bytes);
        else
            key += bytes;
    });
    key += '\0';
    std::string capitals;
    forEachCharacter(text, [&](const Character& character, std::string_view /*bytes*/) {
        const Decomposition decomposition(character.code);
        for (const Code part : decomposition.parts())
            appendCharacter(key, static_cast<char32_t>(part));
        if (const auto code = static_cast<Code>(character.code); isLetterCode(code))
            capitals += utf8proc_tolower(code) == code ? 'a' : 'b';
    });
    return key + '\0' + capitals;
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
