// What stands round an item in its source: its siblings, and the lines and comments that are its own.
#pragma once

#include "cgi/develop/editor/rewrite.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml::develop::editor {

enum class Side : std::uint8_t { Before, After, Inside };

/// The next one before or after it in its branch, or null.
const tooling::Item* siblingOf(const tooling::SourceText& source, const tooling::Item& item, Side side);
/// The blanks before the offset, if nothing else stands before it on its line.
std::optional<std::string_view> indentationAt(std::string_view text, std::size_t offset);
/// The same, if nothing follows the range on its last line either.
std::optional<std::string_view> ownIndentation(std::string_view text, Range range);
/// The range with the comments after it on its line and on the lines directly above it. Nothing if it shares a line
/// with more than comments.
std::optional<Range> withComments(const tooling::SourceText& source, Range range);

} // namespace heitml::develop::editor
