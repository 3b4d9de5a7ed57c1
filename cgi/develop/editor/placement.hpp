// Puts items into a file's source and takes them out, with the lines and indentation that a person would give them.
#pragma once

#include "cgi/develop/editor/rewrite.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::develop::editor {

enum class Side : std::uint8_t { Before, After, Inside };

struct Spot {
    const tooling::Item& item;
    Side side;
};

/// `lead` goes directly before the part, on which the rewrite then focuses. Refuses a spot that can take nothing.
void insertAt(Rewrite& rewrite, Spot spot, Rewrite::Part part, std::string lead = {});
void removeItem(Rewrite& rewrite, const tooling::Item& item);
void moveItem(Rewrite& rewrite, const tooling::Item& item, Spot spot);
void addInclude(Rewrite& rewrite, std::string_view name);

/// The spot one step up or down, among the item's neighbours in its branch.
std::optional<Spot> nextSpot(const tooling::SourceText& source, const tooling::Item& item, Side side);
/// The item at whose end new content most likely belongs.
std::size_t mainContentOf(const tooling::SourceText& source);

} // namespace heitml::develop::editor
