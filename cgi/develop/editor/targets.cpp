#include "cgi/develop/editor/targets.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

namespace heitml::develop::editor {
namespace {

using tooling::Item;
using tooling::SourceText;

/// Of a statement such as `if` or `dbquery`: the end of the last branch that wrote something.
Spot endOfShownBranch(const Visit& visit, const SourceText& source, const Item& item) {
    const Item* last = nullptr;
    for (const Node& node : visit.nodes)
        if (node.source == &source && &source.items[node.item->parent] == &item &&
            (last == nullptr || node.item->start > last->start))
            last = node.item;
    if (last == nullptr)
        return {item, Side::Inside};
    while (const Item* const next = siblingOf(source, *last, Side::After))
        last = next;
    return last->standsAlone ? Spot{*last, Side::After} : Spot{item, Side::Inside};
}

} // namespace

Spot visibleSpot(const Visit& visit, const SourceText& source, Spot spot) {
    const Item& item = spot.item;
    if (item.kind == Item::Kind::File || !visit.bodyWriters.contains(&item))
        return spot.side == Side::Inside && item.kind == Item::Kind::Statement ? endOfShownBranch(visit, source, item)
                                                                               : spot;
    for (const std::size_t child : item.children)
        if (visit.bodyWriters.contains(&source.items[child]))
            return visibleSpot(visit, source, {source.items[child], spot.side});
    if (!item.contentEnd)
        return {item, Side::After};
    if (spot.side == Side::Before && !item.children.empty() && source.items[item.children.front()].standsAlone)
        return {source.items[item.children.front()], Side::Before};
    return {item, Side::Inside};
}

void requireRoomFor(std::string_view element, const SourceText& source, Spot spot) {
    static constexpr auto contents = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"table", " tr caption colgroup col thead tbody tfoot "},
         {"thead", " tr "},
         {"tbody", " tr "},
         {"tfoot", " tr "},
         {"tr", " td th "},
         {"ul", " li "},
         {"ol", " li "},
         {"select", " option optgroup hr "}});
    const Item* parent = spot.side == Side::Inside ? &spot.item : &source.items[spot.item.parent];
    while (parent->kind == Item::Kind::Statement)
        parent = &source.items[parent->parent];
    if (parent->kind != Item::Kind::Element || element == "script" || element == "template")
        return;
    for (const auto& [name, parts] : contents)
        if (equalsIgnoringCase(parent->name, name) &&
            parts.find(concat(' ', lowerCase(element), ' ')) == std::string_view::npos)
            refuse(422, concat('<', element, "> cannot stand directly in <", name, ">; choose a place inside a <",
                               parts.substr(1, parts.find(' ', 1) - 1), ">, or outside"));
}

std::size_t mainContentOf(const Visit& visit) {
    const SourceText& source = *visit.nodes.front().source;
    std::size_t outer = 0;
    for (std::size_t index = 1; index < source.items.size(); ++index) {
        const Item& item = source.items[index];
        const bool isFrame = item.kind == Item::Kind::Element
                                 ? item.name == "html" || item.name == "body" || item.name == "main"
                                 : item.call && outer == 0 && source.items.front().children.back() == index &&
                                       (!item.call->signature->isLibrary || item.name == "stdpage");
        if (item.parent != outer || !item.contentEnd)
            continue;
        if (visit.bodyWriters.contains(&item) ||
            (isFrame && std::ranges::find(visit.nodes, &item, &Node::item) != visit.nodes.end()))
            outer = index;
    }
    return outer;
}

} // namespace heitml::develop::editor
