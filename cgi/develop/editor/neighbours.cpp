#include "cgi/develop/editor/neighbours.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <vector>

namespace heitml::develop::editor {
namespace {

std::size_t skipIndentation(std::string_view text, std::size_t offset) {
    return std::min(text.find_first_not_of(" \t", offset), text.size());
}

/// The start of a comment that fills the line above the offset's.
std::optional<std::size_t> commentAbove(const tooling::SourceText& source, std::size_t offset) {
    std::string_view above = std::string_view(source.text).substr(0, offset);
    above = above.substr(0, above.find_last_not_of(" \t") + 1);
    if (above.empty())
        return std::nullopt;
    above.remove_suffix(above.ends_with("\r\n") ? 2 : 1);
    const std::optional<std::size_t> start = source.commentBefore(above.find_last_not_of(" \t") + 1);
    return start && indentationAt(source.text, *start) ? start : std::nullopt;
}

} // namespace

const tooling::Item* siblingOf(const tooling::SourceText& source, const tooling::Item& item, Side side) {
    const std::vector<std::size_t>& siblings = source.items[item.parent].children;
    const auto own = std::ranges::find(siblings, static_cast<std::size_t>(&item - source.items.data()));
    if (own == siblings.end() || (side == Side::Before ? own == siblings.begin() : own + 1 == siblings.end()))
        return nullptr;
    const tooling::Item& sibling = source.items[own[side == Side::Before ? -1 : 1]];
    return sibling.section == item.section ? &sibling : nullptr;
}

std::optional<std::string_view> indentationAt(std::string_view text, std::size_t offset) {
    const std::size_t start = text.substr(0, offset).find_last_not_of(" \t") + 1;
    if (start > 0 && !isLineBreak(text[start - 1]))
        return std::nullopt;
    return text.substr(start, offset - start);
}

std::optional<std::string_view> ownIndentation(std::string_view text, Range range) {
    const std::size_t next = skipIndentation(text, range.end);
    return next == text.size() || isLineBreak(text[next]) ? indentationAt(text, range.start) : std::nullopt;
}

std::optional<Range> withComments(const tooling::SourceText& source, Range range) {
    for (auto comment = source.comments.end();
         (comment = source.comments.find(skipIndentation(source.text, range.end))) != source.comments.end();)
        range.end = comment->second;
    if (!ownIndentation(source.text, range))
        return std::nullopt;
    while (const std::optional<std::size_t> start = commentAbove(source, range.start))
        range.start = *start;
    return range;
}

} // namespace heitml::develop::editor
