// Puts items into a file's source and takes them out, with the lines and indentation that a person would give them.
// An end tag that was left out is written where its item would otherwise take in a new neighbour.
#pragma once

#include "cgi/develop/editor/neighbours.hpp"
#include "cgi/develop/editor/rewrite.hpp"
#include "tooling/page_sources.hpp"

#include <string>
#include <string_view>

namespace heitml::develop::editor {

struct Spot {
    const tooling::Item& item;
    Side side;
};

/// `tag` has the kind and name of what the text is. `lead` goes before it, or is empty. The rewrite then focuses on the
/// text. Refuses a spot that can take nothing.
void insertAt(Rewrite& rewrite, Spot spot, const tooling::Item& tag, std::string text, std::string_view lead);
/// Its comments stay.
void removeItem(Rewrite& rewrite, const tooling::Item& item);
/// Its comments go along, where they can have lines of their own.
void moveItem(Rewrite& rewrite, const tooling::Item& item, Spot spot);
void addInclude(Rewrite& rewrite, std::string_view name);

/// Whether the item can change places with its neighbour on that side.
bool canStep(const tooling::SourceText& source, const tooling::Item& item, Side side);
/// What stands between the two stays there.
void stepItem(Rewrite& rewrite, const tooling::Item& item, Side side);
std::string includeTagOf(std::string_view name);

} // namespace heitml::develop::editor
