#include "cgi/develop/lsp/positions.hpp"

#include "cgi/request/url_encoded.hpp"
#include "support/ascii.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"
#include "support/web/percent_encoding.hpp"

#include <algorithm>

namespace heitml::develop::lsp {
namespace {

constexpr std::size_t blockBytes = 256;

/// Counts a character at its first byte.
std::size_t countUnits(std::string_view text) {
    std::size_t units = 0;
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        units += byte >= 0xF0 ? 2U : (byte & 0xC0U) == 0x80U ? 0U : 1U;
    }
    return units;
}

Json positionAt(std::size_t line, std::size_t character) {
    return Json::object({{"line", line}, {"character", character}});
}

} // namespace

std::string uriOfPath(std::string_view path) {
    const auto isPlain = [](char character) {
        return isLetterOrDigit(character) || std::string_view("/-._~").find(character) != std::string_view::npos;
    };
    return "file://" + percentEncoded(path, isPlain);
}

std::optional<std::string> pathOfUri(std::string_view uri) {
    for (const std::string_view start : {"file://localhost/", "file:///", "file:/"}) {
        if (!startsWithIgnoringCase(uri, start) || uri.substr(start.size()).starts_with('/'))
            continue;
        const std::string path = "/" + cgi::decodePercents(uri.substr(start.size()));
        if (path.find('\0') == std::string::npos)
            return normalPath(path);
    }
    return std::nullopt;
}

std::size_t offsetOf(std::string_view text, const Given& position) {
    const std::size_t character = position["character"].count();
    std::string_view rest = text;
    for (std::size_t line = position["line"].count(); line > 0 && !rest.empty(); --line)
        takeLine(rest);
    std::size_t offset = text.size() - rest.size();
    for (std::size_t units = 0; offset < text.size() && !isLineBreak(text[offset]);) {
        const std::size_t size = decodeCharacter(text, offset).size;
        units += countUnits(text.substr(offset, size));
        if (units > character)
            break;
        offset += size;
    }
    return offset;
}

Json rangeOf(const Location& location) {
    const std::string_view line = location.sourceLine;
    const std::size_t start = skipCharacters(line, 0, static_cast<std::size_t>(std::max(location.column, 1) - 1));
    std::size_t end = start;
    while (end < line.size() && (isLetterOrDigit(line[end]) || line[end] == '_' || !isAscii(line[end])))
        ++end;
    end = std::max(end, skipCharacters(line, start, 1));
    const auto number = static_cast<std::size_t>(std::max(location.line, 1) - 1);
    return Json::object({{"start", positionAt(number, countUnits(line.substr(0, start)))},
                         {"end", positionAt(number, countUnits(line.substr(0, end)))}});
}

LineIndex::LineIndex(std::string_view text) : text_(text) {
    for (std::size_t offset = 0; offset < text.size(); ++offset)
        if (text[offset] == '\n' || (text[offset] == '\r' && !text.substr(offset).starts_with("\r\n")))
            lineStarts_.push_back(offset + 1);
    for (std::size_t offset = 0; offset < text.size(); offset += blockBytes)
        blockUnits_.push_back(blockUnits_.back() + countUnits(text.substr(offset, blockBytes)));
}

Json LineIndex::range(std::size_t start, std::size_t end) const {
    return Json::object({{"start", position(start)}, {"end", position(end)}});
}

Json LineIndex::position(std::size_t offset) const {
    offset = std::min(offset, text_.size());
    const auto line = std::ranges::upper_bound(lineStarts_, offset) - 1;
    return positionAt(static_cast<std::size_t>(line - lineStarts_.begin()), unitsBefore(offset) - unitsBefore(*line));
}

std::size_t LineIndex::unitsBefore(std::size_t offset) const {
    return blockUnits_[offset / blockBytes] +
           countUnits(text_.substr(offset - offset % blockBytes, offset % blockBytes));
}

} // namespace heitml::develop::lsp
