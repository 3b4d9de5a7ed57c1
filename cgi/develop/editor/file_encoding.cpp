#include "cgi/develop/editor/file_encoding.hpp"

#include "support/concat.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>

namespace heitml::develop::editor {
namespace {

constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";

std::unique_ptr<void, int (*)(iconv_t)> openConverter(const char* to, const char* from) {
    iconv_t opened = iconv_open(to, from);
    if (reinterpret_cast<std::intptr_t>(opened) == -1)
        failSystem(concat("cannot convert from ", from, " to ", to));
    return {opened, iconv_close};
}

} // namespace

FileEncoding::FileEncoding(std::string_view bytes, const tooling::SourceText& source, std::string_view declared)
    : bytes_(bytes), text_(source.text),
      name_(source.encoding == "UTF-8" && isAscii(bytes) && !declared.empty() ? declared : source.encoding) {}

const char* FileEncoding::iconvName() const {
    if (name_ == "UTF-16")
        return bytes_.starts_with('\xFE') ? "UTF-16BE" : "UTF-16LE";
    return iconvNameOf(name_);
}

std::size_t FileEncoding::byteAt(std::size_t offset) const {
    if (offset == text_.size() && offset > 0)
        return bytes_.size();
    if (name_ == "UTF-8")
        return byteInUtf8(offset);
    const std::string_view before = text_.substr(0, offset);
    if (name_ == "Windows-1252")
        return countCharacters(before);
    if (name_ != "UTF-16")
        return byteThroughIconv(offset);
    const auto startsPair = [](char byte) { return static_cast<unsigned char>(byte) >= 0xF0; };
    return 2 * (1 + countCharacters(before) + static_cast<std::size_t>(std::ranges::count_if(before, startsPair)));
}

/// A stray byte was read as one character of Windows-1252.
std::size_t FileEncoding::byteInUtf8(std::size_t offset) const {
    const std::size_t start = bytes_.starts_with(utf8Mark) ? utf8Mark.size() : 0;
    return skipCharacters(bytes_, start, countCharacters(text_.substr(0, offset)));
}

/// Decodes into room for just that much text, and sees how far it got.
std::size_t FileEncoding::byteThroughIconv(std::size_t offset) const {
    const auto converter = openConverter("UTF-8", iconvName());
    std::string room(offset, '\0');
    char* input = const_cast<char*>(bytes_.data());
    char* output = room.data();
    std::size_t inputLeft = bytes_.size();
    std::size_t outputLeft = offset;
    while (outputLeft > 0 && iconv(converter.get(), &input, &inputLeft, &output, &outputLeft) == SIZE_MAX &&
           errno != E2BIG && outputLeft > 0) {
        // A stray byte was read as one character.
        const std::size_t size = std::min<std::size_t>(decodeCharacter(text_, offset - outputLeft).size, outputLeft);
        output += size;
        outputLeft -= size;
        ++input;
        --inputLeft;
    }
    return bytes_.size() - inputLeft;
}

std::string FileEncoding::encode(std::string_view text) const {
    if (name_ == "UTF-8")
        return std::string(text);
    const auto converter = openConverter(iconvName(), "UTF-8");
    constexpr std::size_t mostGrowth = 8; // A character, and the escapes that shift to its set and back.
    std::string bytes(mostGrowth * (text.size() + 1), '\0');
    char* input = const_cast<char*>(text.data());
    char* output = bytes.data();
    std::size_t inputLeft = text.size();
    std::size_t outputLeft = bytes.size();
    if (iconv(converter.get(), &input, &inputLeft, &output, &outputLeft) == SIZE_MAX) {
        const std::size_t offset = text.size() - inputLeft;
        const Character character = decodeCharacter(text, offset);
        refuse(422, concat("the file is in ", name_, ", which has no ", quote(text.substr(offset, character.size)),
                           "; write &#", static_cast<std::uint32_t>(character.code),
                           "; in its source, or save the file as UTF-8"));
    }
    iconv(converter.get(), nullptr, nullptr, &output, &outputLeft);
    bytes.resize(bytes.size() - outputLeft);
    return bytes;
}

} // namespace heitml::develop::editor
