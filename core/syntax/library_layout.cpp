#include "syntax/library_layout.hpp"

#include "syntax/lexer.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

std::size_t lineStart(std::string_view text, std::size_t offset) {
    return text.rfind('\n', offset) + 1;
}

std::size_t nextTopLevel(std::string_view text, std::size_t offset) {
    for (offset = text.find('<', offset); offset != nowhere; offset = text.find('<', offset + 1)) {
        const std::string_view rest = text.substr(offset + 1);
        if (text[offset - 1] == '\n' && (rest.starts_with("def ") || rest.starts_with("defenv ") ||
                                         rest.starts_with("defclass ") || rest.starts_with("include ")))
            break;
    }
    return offset;
}

Tag firstModifier(std::string_view text, std::size_t offset) {
    for (; offset < text.size() && text[offset] != ';' && text[offset] != '>'; ++offset)
        if (text[offset] == '"' || text[offset] == '\'')
            offset = std::min(text.find(text[offset], offset + 1), text.size());
    offset = skipBlank(text, std::min(offset + 1, text.size()));
    if (text.substr(offset).starts_with('<'))
        offset = skipBlank(text, offset + 1);
    const BuiltinTag* const builtin = findBuiltinTag(text.substr(offset, identifierEnd(text, offset) - offset));
    return builtin != nullptr && isModifier(builtin->tag) ? builtin->tag : Tag::None;
}

} // namespace

LibraryExtent findLibraryExtent(std::string_view text, std::size_t start) {
    const std::size_t first = text.find("/def", start);
    if (first == nowhere)
        return {};
    const std::size_t line = lineStart(text, start);
    if (start == line + 1 && text[line] == '<') {
        const std::size_t last = text.rfind("/def", nextTopLevel(text, start));
        return {last > start ? last : nowhere, last != first, firstModifier(text, start)};
    }
    const std::size_t endLine = lineStart(text, first);
    const bool isOwn = endLine == line || text.substr(endLine, first - endLine) == text.substr(line, start - line);
    return {isOwn ? first : nowhere, false, firstModifier(text, start)};
}

} // namespace heitml
