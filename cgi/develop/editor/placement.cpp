#include "cgi/develop/editor/placement.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <utility>

namespace heitml::develop::editor {
namespace {

using tooling::Item;

constexpr std::size_t none = std::string_view::npos;

/// The blanks before the offset, if nothing else stands before it on its line.
std::optional<std::string_view> indentationAt(std::string_view text, std::size_t offset) {
    const std::size_t start = text.substr(0, offset).find_last_not_of(" \t") + 1;
    if (start > 0 && !isLineBreak(text[start - 1]))
        return std::nullopt;
    return text.substr(start, offset - start);
}

/// The same, if nothing follows the item on its last line either.
std::optional<std::string_view> ownIndentation(std::string_view text, const Item& item) {
    const std::size_t next = text.find_first_not_of(" \t", item.end);
    return next == none || isLineBreak(text[next]) ? indentationAt(text, item.start) : std::nullopt;
}

void requireAlone(const Item& item) {
    if (!item.standsAlone)
        refuse(422, concat(quote(item.name), " has no brackets of its own, so it can be changed only as source"));
}

void insertInside(Rewrite& rewrite, const Item& item, Rewrite::Part part, const std::string& lead) {
    const tooling::SourceText& source = rewrite.source;
    if (!item.contentEnd)
        refuse(422, concat(quote(item.name), " takes no content here"));
    const std::size_t end = *item.contentEnd;
    const std::optional<std::string_view> outer = indentationAt(source.text, end);
    if (!outer)
        return rewrite.replace({end, end}, {lead, std::move(part)});
    std::string inner = concat(*outer, item.kind == Item::Kind::File ? "" : "  ");
    for (const std::size_t child : item.children)
        inner = std::string(indentationAt(source.text, source.items[child].start).value_or(inner));
    rewrite.replace({end - outer->size(), end - outer->size()}, {inner + lead, std::move(part), "\n"});
}

} // namespace

void insertAt(Rewrite& rewrite, Spot spot, Rewrite::Part part, std::string lead) {
    const Item& item = spot.item;
    if (spot.side == Side::Inside) {
        insertInside(rewrite, item, std::move(part), lead);
    } else {
        requireAlone(item);
        const std::optional<std::string_view> indentation = ownIndentation(rewrite.source.text, item);
        std::string gap = indentation ? concat('\n', *indentation) : "";
        if (spot.side == Side::Before)
            rewrite.replace({item.start, item.start}, {std::move(lead), std::move(part), std::move(gap)});
        else
            rewrite.replace({item.end, item.end}, {gap + lead, std::move(part)});
    }
    rewrite.focusOn(1);
}

void removeItem(Rewrite& rewrite, const Item& item) {
    requireAlone(item);
    const std::string_view text = rewrite.source.text;
    Range range{item.start, item.end};
    if (const std::optional<std::string_view> indentation = ownIndentation(text, item)) {
        std::string_view rest = text.substr(item.end);
        takeLine(rest);
        range = {item.start - indentation->size(), text.size() - rest.size()};
    }
    rewrite.replace(range, {});
}

void moveItem(Rewrite& rewrite, const Item& item, Spot spot) {
    if (spot.item.start >= item.start && spot.item.end <= item.end && spot.item.kind != Item::Kind::File)
        refuse(422, "a tag cannot move into itself");
    removeItem(rewrite, item);
    insertAt(rewrite, spot, Range{item.start, item.end});
}

void addInclude(Rewrite& rewrite, std::string_view name) {
    const bool isPlain = std::ranges::all_of(name, [](char character) {
        return isLetterOrDigit(character) || std::string_view("._-/").find(character) != none;
    });
    const std::size_t start = rewrite.source.items.front().start;
    // A line break of its own would be output, and may stand before a doctype.
    rewrite.replace({start, start}, {isPlain ? concat("<include ", name, '>') : concat("<include \"", name, "\">")});
}

std::optional<Spot> nextSpot(const tooling::SourceText& source, const Item& item, Side side) {
    if (!item.standsAlone)
        return std::nullopt;
    const std::vector<std::size_t>& siblings = source.items[item.parent].children;
    const auto own = std::ranges::find(siblings, static_cast<std::size_t>(&item - source.items.data()));
    if (side == Side::Before ? own == siblings.begin() : own + 1 == siblings.end())
        return std::nullopt;
    const Item& neighbour = source.items[own[side == Side::Before ? -1 : 1]];
    if (!neighbour.standsAlone || neighbour.section != item.section)
        return std::nullopt;
    return Spot{neighbour, side};
}

std::size_t mainContentOf(const tooling::SourceText& source) {
    std::size_t outer = 0;
    for (std::size_t index = 1; index < source.items.size(); ++index) {
        const Item& item = source.items[index];
        const bool isFrame = item.kind == Item::Kind::Element
                                 ? item.name == "html" || item.name == "body" || item.name == "main"
                                 : item.call && outer == 0 && source.items.front().children.back() == index &&
                                       (!item.call->signature->isLibrary || item.name == "stdpage");
        if (item.parent == outer && item.contentEnd && isFrame)
            outer = index;
    }
    return outer;
}

} // namespace heitml::develop::editor
