// Where in the source a new or dragged tag belongs, for a place that was chosen in the page.
#pragma once

#include "cgi/develop/editor/placement.hpp"
#include "cgi/develop/editor/visit.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>

namespace heitml::develop::editor {

/// That spot, or the nearest one whose output shows: inside the document's body, and in a branch that ran.
Spot visibleSpot(const Visit& visit, const tooling::SourceText& source, Spot spot);
/// The item at whose end new content most likely belongs.
std::size_t mainContentOf(const tooling::SourceText& source);

} // namespace heitml::develop::editor
