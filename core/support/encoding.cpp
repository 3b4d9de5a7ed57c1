#include "support/encoding.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

namespace heitml {
namespace {

using namespace std::string_view_literals;

/// Windows-1252 differs from Unicode's first 256 characters only from 0x80 to 0x9F.
constexpr std::u32string_view windowsRange = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
static_assert(windowsRange.size() == 32);

struct Charset {
    std::string_view name;
    /// Browsers read several labels as the vendor's larger set.
    const char* iconvName;
    /// Between blanks, and as plainLabel() gives them.
    std::string_view otherLabels;
    bool isMultiByte = false;
};

/// From the WHATWG's Encoding Standard.
constexpr auto charsets = std::to_array<Charset>({
    {"Windows-1252", nullptr,
     "cp1252 xcp1252 iso88591 iso885911987 latin1 l1 isoir100 csisolatin1 cp819 ibm819 ascii usascii ansix341968"},
    {"Windows-1250", "CP1250", "cp1250 xcp1250"},
    {"Windows-1251", "CP1251", "cp1251 xcp1251"},
    {"Windows-1253", "CP1253", "cp1253 xcp1253"},
    {"Windows-1254", "CP1254", "cp1254 xcp1254 iso88599 iso885991989 latin5 l5 isoir148 csisolatin5"},
    {"Windows-1255", "CP1255", "cp1255 xcp1255"},
    {"Windows-1256", "CP1256", "cp1256 xcp1256"},
    {"Windows-1257", "CP1257", "cp1257 xcp1257"},
    {"Windows-1258", "CP1258", "cp1258 xcp1258"},
    {"Windows-874", "CP874", "dos874 iso885911 tis620"},
    {"ISO-8859-2", "ISO-8859-2", "iso885921987 latin2 l2 isoir101 csisolatin2"},
    {"ISO-8859-3", "ISO-8859-3", "iso885931988 latin3 l3 isoir109 csisolatin3"},
    {"ISO-8859-4", "ISO-8859-4", "iso885941988 latin4 l4 isoir110 csisolatin4"},
    {"ISO-8859-5", "ISO-8859-5", "iso885951988 cyrillic isoir144 csisolatincyrillic"},
    {"ISO-8859-6", "ISO-8859-6",
     "iso885961987 iso88596e iso88596i csiso88596e csiso88596i arabic asmo708 ecma114 isoir127 csisolatinarabic"},
    {"ISO-8859-7", "ISO-8859-7", "iso885971987 greek greek8 ecma118 elot928 isoir126 csisolatingreek suneugreek"},
    {"ISO-8859-8", "ISO-8859-8",
     "iso885981988 iso88598e iso88598i csiso88598e csiso88598i hebrew visual logical isoir138 csisolatinhebrew"},
    {"ISO-8859-10", "ISO-8859-10", "latin6 l6 isoir157 csisolatin6"},
    {"ISO-8859-13", "ISO-8859-13", ""},
    {"ISO-8859-14", "ISO-8859-14", ""},
    {"ISO-8859-15", "ISO-8859-15", "latin9 l9 csisolatin9"},
    {"ISO-8859-16", "ISO-8859-16", ""},
    {"KOI8-R", "KOI8-R", "koi koi8 cskoi8r"},
    {"KOI8-U", "KOI8-U", "koi8ru"},
    {"IBM866", "IBM866", "866 cp866 csibm866"},
    {"macintosh", "MACINTOSH", "mac xmacroman csmacintosh"},
    {"x-mac-cyrillic", "MAC-CYRILLIC", "xmacukrainian"},
    {"GBK", "GB18030", "gb18030 gb2312 gb231280 xgbk chinese csgb2312 isoir58 csiso58gb231280", true},
    {"Big5", "CP950", "cnbig5 csbig5 xxbig5", true},
    {"Big5-HKSCS", "BIG5-HKSCS", "", true},
    {"Shift_JIS", "CP932", "sjis xsjis ms932 mskanji csshiftjis windows31j", true},
    {"EUC-JP", "EUC-JP-MS", "xeucjp cseucpkdfmtjapanese", true},
    {"ISO-2022-JP", "ISO-2022-JP-3", "csiso2022jp", true},
    {"EUC-KR", "CP949", "cseuckr korean ksc5601 ksc56011987 ksc56011989 csksc56011987 isoir149 windows949", true},
});

std::string plainLabel(std::string_view label) {
    std::string plain = lowerCase(label);
    std::erase_if(plain, [](char character) { return !isLetterOrDigit(character); });
    return plain;
}

const Charset* findCharset(std::string_view label) {
    const std::string plain = plainLabel(label);
    const auto* const found = std::ranges::find_if(charsets, [&](const Charset& charset) {
        return plainLabel(charset.name) == plain ||
               concat(" ", charset.otherLabels, " ").find(concat(" ", plain, " ")) != std::string::npos;
    });
    return plain.empty() || found == charsets.end() ? nullptr : found;
}

/// The value after `name=`, which may stand inside another attribute's value, as in `content="text/html; charset=x"`.
std::string_view valueIn(std::string_view tag, std::string_view name) {
    for (std::size_t sign = tag.find('='); sign != std::string_view::npos; sign = tag.find('=', sign + 1)) {
        if (!endsWithIgnoringCase(trimSpace(tag.substr(0, sign)), name))
            continue;
        const std::string_view rest = tag.substr(std::min(tag.find_first_not_of(" \t\r\n\"'", sign + 1), tag.size()));
        return rest.substr(0, rest.find_first_of(" \t\r\n\"';/?"));
    }
    return {};
}

std::string_view declaredLabel(std::string_view markup) {
    for (std::size_t start = markup.find('<'); start != std::string_view::npos; start = markup.find('<', start + 1)) {
        const std::string_view rest = markup.substr(start);
        const bool isXml = rest.starts_with("<?xml ");
        if (rest.starts_with("<!--") && !rest.starts_with("<!--heitml")) {
            start = std::min(markup.find("-->", start), markup.size());
        } else if (isXml || startsWithIgnoringCase(rest, "<meta")) {
            const std::string_view tag = rest.substr(0, rest.find_first_of("<>", 1));
            if (const std::string_view label = valueIn(tag, isXml ? "encoding" : "charset"); !label.empty())
                return label;
        }
    }
    return {};
}

char32_t windowsCharacter(char byte) {
    const char32_t code = static_cast<unsigned char>(byte);
    return code >= 0x80 && code < 0xA0 ? windowsRange[code - 0x80] : code;
}

std::string decodeWindows(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes)
        appendCharacter(text, windowsCharacter(byte));
    return text;
}

/// Bytes that the encoding lacks become U+FFFD.
DecodedText convert(std::string_view bytes, const Charset& charset) {
    if (charset.iconvName == nullptr)
        return {decodeWindows(bytes), charset.name};
    iconv_t opened = iconv_open("UTF-8", charset.iconvName);
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        fail(concat("the text is in ", charset.name, ", which this system's iconv cannot read"),
             "save it as UTF-8, or install iconv's tables: the package libc6, or glibc-gconv-extra");
    const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
    DecodedText decoded{{}, charset.name};
    // Without input, iconv gives up a letter that it held back in case an accent followed.
    const auto step = [&](char** input, std::size_t* inputLeft) {
        std::array<char, 4096> buffer{};
        char* output = buffer.data();
        std::size_t room = buffer.size();
        const bool fits = iconv(converter.get(), input, inputLeft, &output, &room) != SIZE_MAX || errno == E2BIG;
        decoded.text.append(buffer.data(), output);
        return fits;
    };
    char* input = const_cast<char*>(bytes.data());
    for (std::size_t left = bytes.size(); left > 0;) {
        if (step(&input, &left))
            continue;
        const bool isEuro = charset.name == "GBK" && *input == '\x80'; // Windows added it, and GB 18030 did not.
        if (!charset.isMultiByte)
            step(nullptr, nullptr);
        if (!isEuro)
            decoded.strayOffset = std::min(decoded.strayOffset, decoded.text.size());
        appendCharacter(decoded.text, isEuro ? U'€' : U'\uFFFD');
        ++input;
        --left;
    }
    step(nullptr, nullptr);
    return decoded;
}

/// In Windows-1252, `ß“` and `é »` happen to be valid UTF-8: a lone sign of a far script at the end of a Latin word.
bool looksAccidental(std::string_view bytes, std::size_t offset, const Character& character) {
    const bool goesWithLatin = character.code < 0x240 || (character.code >= 0x300 && character.code < 0x370) ||
                               (character.code >= 0x1E00 && character.code < 0x2C00) || character.code > 0xFFFF;
    const std::size_t end = offset + character.size;
    return !goesWithLatin && offset > 0 && isLetter(bytes[offset - 1]) &&
           (end == bytes.size() || isAscii(bytes[end]) || !decodeCharacter(bytes, end).isValid);
}

/// The file read as UTF-8, with each byte that does not fit taken from Windows-1252.
struct MendedText {
    DecodedText decoded;
    /// Both count only bytes outside ASCII.
    std::size_t fittingBytes = 0;
    std::size_t strayBytes = 0;
};

MendedText mendUtf8(std::string_view bytes) {
    MendedText mended;
    std::string& text = mended.decoded.text;
    for (std::size_t offset = 0; offset < bytes.size();) {
        const Character character = decodeCharacter(bytes, offset);
        if (!character.isValid) {
            mended.decoded.strayOffset = std::min(mended.decoded.strayOffset, text.size());
            ++mended.strayBytes;
        } else if (character.size > 1 && !looksAccidental(bytes, offset, character)) {
            mended.fittingBytes += character.size;
        }
        appendCharacter(text, character.isValid ? character.code : windowsCharacter(bytes[offset]));
        offset += character.size;
    }
    return mended;
}

DecodedText decodeUnmarked(std::string_view bytes, const Charset* charset) {
    MendedText mended = mendUtf8(bytes);
    const bool isMostlyUtf8 = mended.fittingBytes > mended.strayBytes;
    // Much of any Chinese, Japanese or Korean text is valid UTF-8 by chance, so there it takes a far larger majority.
    constexpr std::size_t clearMajority = 8;
    const bool isInDoubt =
        charset != nullptr && charset->isMultiByte && mended.fittingBytes <= clearMajority * mended.strayBytes;
    if (isMostlyUtf8 && !isInDoubt)
        return std::move(mended.decoded);
    DecodedText converted = convert(bytes, charset != nullptr ? *charset : charsets.front());
    converted.isGuess = charset == nullptr;
    return isMostlyUtf8 && converted.strayOffset != std::string::npos ? std::move(mended.decoded)
                                                                      : std::move(converted);
}

void appendStray(DecodedText& decoded) {
    decoded.strayOffset = std::min(decoded.strayOffset, decoded.text.size());
    appendCharacter(decoded.text, U'\uFFFD');
}

DecodedText decodeUtf8(std::string_view bytes) {
    DecodedText decoded;
    for (std::size_t offset = 0; offset < bytes.size();) {
        const Character character = decodeCharacter(bytes, offset);
        if (character.isValid)
            decoded.text += bytes.substr(offset, character.size);
        else
            appendStray(decoded);
        offset += character.size;
    }
    return decoded;
}

DecodedText decodeUtf16(std::string_view bytes, bool isBigEndian) {
    const auto unitAt = [&](std::size_t offset) -> char32_t {
        const char32_t first = static_cast<unsigned char>(bytes[offset]);
        const char32_t second = static_cast<unsigned char>(bytes[offset + 1]);
        return isBigEndian ? first << 8U | second : second << 8U | first;
    };
    DecodedText decoded{{}, "UTF-16"};
    for (std::size_t offset = 0; offset + 1 < bytes.size(); offset += 2) {
        char32_t code = unitAt(offset);
        if ((code & 0xFC00U) == 0xD800 && offset + 3 < bytes.size() && (unitAt(offset + 2) & 0xFC00U) == 0xDC00) {
            offset += 2;
            code = 0x10000 + ((code & 0x3FFU) << 10U | (unitAt(offset) & 0x3FFU));
        }
        if (isScalarValue(code))
            appendCharacter(decoded.text, code);
        else
            appendStray(decoded);
    }
    if (bytes.size() % 2 != 0)
        appendStray(decoded);
    return decoded;
}

bool hasUtf16Mark(std::string_view bytes) {
    return bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF");
}

/// Markup in UTF-16 or UTF-32 starts with ASCII characters, so every second byte of its start is zero.
bool looksLikeWideText(std::string_view bytes) {
    if (bytes.size() < 4)
        return false;
    return (bytes[0] == 0 && bytes[2] == 0) || (bytes[1] == 0 && bytes[3] == 0);
}

DecodedText decode(std::string bytes, bool isMarkup, std::string_view label) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv))
        fail("the file is saved as UTF-32", "save it as UTF-8");
    if (hasUtf16Mark(bytes)) {
        if (bytes.size() % 2 != 0)
            fail("the file is marked as UTF-16 but ends in the middle of a character");
        return {decodeUtf16(std::string_view(bytes).substr(2), bytes[0] == '\xFE').text, "UTF-16"};
    }
    if (looksLikeWideText(bytes))
        fail("the file looks like UTF-16 without a byte-order mark", "save it as UTF-8");
    const bool isMarked = bytes.starts_with("\xEF\xBB\xBF");
    if (isMarked)
        bytes.erase(0, 3);
    const bool isValid = isValidUtf8(bytes);
    // ISO-2022-JP is all ASCII, and shifts to Japanese with this escape.
    if (isValid && (bytes.find("\x1B$") == std::string::npos || !isAscii(bytes)))
        return {std::move(bytes)};
    if (isMarked)
        return mendUtf8(bytes).decoded;
    const std::string_view declared = isMarkup ? declaredEncoding(bytes) : "";
    const Charset* const charset = findCharset(declared.empty() ? label : declared);
    if (!isValid)
        return decodeUnmarked(bytes, charset);
    return charset != nullptr && charset->name == "ISO-2022-JP" ? convert(bytes, *charset)
                                                                : DecodedText{std::move(bytes)};
}

} // namespace

std::string decodeText(std::string bytes) {
    return isValidUtf8(bytes) ? std::move(bytes) : decodeWindows(bytes);
}

DecodedText decodeDocument(std::string bytes, std::string_view label) {
    return decode(std::move(bytes), true, label);
}

std::string decodeFile(std::string bytes) {
    return decode(std::move(bytes), false, {}).text;
}

bool holdsUtf8(std::string_view bytes) {
    return mendUtf8(bytes).fittingBytes > 0;
}

std::optional<DecodedText> decodeAs(std::string_view bytes, std::string_view label) {
    const std::string plain = plainLabel(label);
    const bool isUtf16 = plain == "utf16" || plain == "utf16le" || plain == "utf16be";
    const Charset* const charset = plain == "utf8" || isUtf16 ? nullptr : findCharset(label);
    if (plain != "utf8" && !isUtf16 && charset == nullptr)
        return std::nullopt;
    if (hasUtf16Mark(bytes))
        return decodeUtf16(bytes.substr(2), bytes[0] == '\xFE');
    if (bytes.starts_with("\xEF\xBB\xBF"))
        return decodeUtf8(bytes.substr(3));
    if (charset != nullptr)
        return convert(bytes, *charset);
    return isUtf16 ? decodeUtf16(bytes, plain == "utf16be") : decodeUtf8(bytes);
}

std::string_view declaredEncoding(std::string_view markup) {
    const Charset* const charset = findCharset(declaredLabel(markup));
    return charset != nullptr ? charset->name : "";
}

const char* iconvNameOf(std::string_view label) {
    const Charset* const charset = findCharset(label);
    return charset != nullptr && charset->iconvName != nullptr ? charset->iconvName : "CP1252";
}

bool isKnownEncoding(std::string_view label) {
    return findCharset(label) != nullptr;
}

} // namespace heitml
