// Where in the source a new or dragged tag belongs, for a place that was chosen in the page.
#pragma once

#include "cgi/develop/editor/placement.hpp"
#include "cgi/develop/editor/visit.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <string_view>

namespace heitml::develop::editor {

/// That spot, or the nearest one whose output shows: inside the document's body, and in a branch that ran.
Spot visibleSpot(const Visit& visit, const tooling::SourceText& source, Spot spot);
/// Refuses an HTML element where only the parts of a table or a list belong.
void requireRoomFor(std::string_view element, const tooling::SourceText& source, Spot spot);
/// The item of the main file at whose end new content most likely belongs. It is one that ran.
std::size_t mainContentOf(const Visit& visit);

} // namespace heitml::develop::editor
