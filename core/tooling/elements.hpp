// Finds the HTML elements in a part of a page's source. An HTML parser would mend the part into a document, where an
// editor needs to know which tags are really there.
#pragma once

#include "tooling/page_sources.hpp"

#include <cstddef>
#include <map>
#include <string_view>
#include <vector>

namespace heitml::tooling {

/// Stands in the markup for each byte of a statement.
inline constexpr char computedByte = '\0';

struct Elements {
    /// Elements, and the texts between tags. An element whose end is elsewhere is only its start tag.
    std::vector<Item> items;
    /// The end of each HTML tag and comment, by its start.
    std::map<std::size_t, std::size_t> tags;
};

/// `base` is the offset of the markup in its file. `blocks` has the start of each call and definition, by its end.
Elements findElements(std::string_view markup, std::size_t base, const std::map<std::size_t, std::size_t>& blocks);
/// Whether the start tag of `next` ends an element whose end tag is left out.
bool isEndedBy(std::string_view open, std::string_view next);

} // namespace heitml::tooling
