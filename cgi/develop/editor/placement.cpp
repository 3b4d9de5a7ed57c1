#include "cgi/develop/editor/placement.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"
#include "support/web/http.hpp"
#include "tooling/elements.hpp"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace heitml::develop::editor {
namespace {

using tooling::Item;
using tooling::SourceText;
using Parts = std::vector<Rewrite::Part>;

constexpr std::size_t none = std::string_view::npos;

Range rangeOf(const Item& item) {
    return {item.start, item.end};
}

void requireAlone(const Item& item) {
    if (!item.standsAlone)
        refuse(422, concat(quote(item.name), " has no brackets of its own, so it can be changed only as source"));
}

/// What must be written after the item so that `next` stays outside it.
std::string endTagBefore(const Item& item, const Item* next) {
    if (!item.isOpenEnded || next == nullptr)
        return {};
    const bool isEnded = next->kind == item.kind &&
                         (item.call ? sameName(item.name, next->name) : tooling::isEndedBy(item.name, next->name));
    return isEnded ? "" : concat("</", item.name, '>');
}

void keepApart(Rewrite& rewrite, const Item* item, const Item* next) {
    if (item != nullptr)
        rewrite.replace({item->end, item->end}, {endTagBefore(*item, next)});
}

/// A spot in the text.
struct Opening {
    std::size_t offset = 0;
    /// Round what is put there.
    std::string before{};
    std::string after{};
    /// If that gets lines of its own.
    std::optional<std::string> indentation{};
    /// Its neighbours, or null.
    const Item* previous = nullptr;
    const Item* next = nullptr;
};

Opening openingInside(const SourceText& source, const Item& item) {
    if (!item.contentEnd)
        refuse(422, concat(quote(item.name), " takes no content here"));
    const std::size_t end = *item.contentEnd;
    const Item* const last = item.children.empty() ? nullptr : &source.items[item.children.back()];
    if (const std::optional<std::string_view> outer = indentationAt(source.text, end)) {
        std::string inner = concat(*outer, item.kind == Item::Kind::File ? "" : "  ");
        for (const std::size_t child : item.children)
            inner = std::string(indentationAt(source.text, source.items[child].start).value_or(inner));
        return {end - outer->size(), inner, "\n", inner, last};
    }
    // An empty tag of the library opens up into lines. In any other, white space might show.
    if (const std::optional<std::string_view> own = ownIndentation(source.text, rangeOf(item));
        own && last == nullptr && item.call && item.call->signature->isLibrary && !item.isOpenEnded)
        return {end, concat('\n', *own, "  "), concat('\n', *own), concat(*own, "  ")};
    return {.offset = end, .previous = last};
}

Opening openingAt(const SourceText& source, Spot spot) {
    const auto& [item, side] = spot;
    if (side == Side::Inside)
        return openingInside(source, item);
    requireAlone(item);
    const std::optional<Range> lines = withComments(source, rangeOf(item));
    const Range range = lines.value_or(rangeOf(item));
    Opening opening{side == Side::Before ? range.start : range.end};
    if (lines) {
        opening.indentation = indentationAt(source.text, item.start).value_or("");
        (side == Side::Before ? opening.after : opening.before) = '\n' + *opening.indentation;
    }
    opening.previous = side == Side::Before ? siblingOf(source, item, side) : &item;
    opening.next = side == Side::Before ? &item : siblingOf(source, item, side);
    return opening;
}

/// With its lines, if it has them to itself.
void cut(Rewrite& rewrite, Range range) {
    const std::string_view text = rewrite.source.text;
    if (const std::optional<std::string_view> indentation = ownIndentation(text, range)) {
        std::string_view rest = text.substr(range.end);
        takeLine(rest);
        range = {range.start - indentation->size(), text.size() - rest.size()};
    }
    rewrite.replace(range, {});
}

void closeGap(Rewrite& rewrite, const Item& item) {
    keepApart(rewrite, siblingOf(rewrite.source, item, Side::Before), siblingOf(rewrite.source, item, Side::After));
}

/// The range, parted where an item in it starts and where an end tag goes. The second part starts at that item.
Parts partsOf(Range range, std::size_t start, std::size_t end, std::string endTag) {
    return {Range{range.start, start}, Range{start, end}, std::move(endTag), Range{end, range.end}};
}

/// `upper` changes places with the items from `lead` to `lower`, which mostly are one.
struct Exchange {
    const Item& upper;
    const Item& lead;
    const Item& lower;
};

bool isSessionTag(const Item* item) {
    return item != nullptr && item->kind == Item::Kind::Statement && item->name == "session";
}

bool isMarkup(const Item* item) {
    return item != nullptr && (item->kind == Item::Kind::Element || item->kind == Item::Kind::Text);
}

std::optional<Exchange> exchangeFor(const SourceText& source, const Item& item, Side side) {
    const Item* const neighbour = siblingOf(source, item, side);
    if (neighbour == nullptr)
        return std::nullopt;
    const Item* upper = side == Side::Before ? neighbour : &item;
    const Item* const lead = side == Side::Before ? &item : neighbour;
    if (!isSessionTag(neighbour))
        return Exchange{*upper, *lead, *lead};
    // A form stays below its <session>. That passes only HTML, since a tag above it may check the visitor's rights.
    const Item* const beyond = siblingOf(source, *neighbour, side);
    if (side == Side::Before && isMarkup(beyond))
        return Exchange{*beyond, *neighbour, item};
    if (side == Side::After && isMarkup(&item) && beyond != nullptr)
        return Exchange{item, *neighbour, *beyond};
    if (side == Side::Before && item.call && item.call->signature->isLibrary)
        return std::nullopt;
    return Exchange{*upper, *lead, *lead};
}

std::optional<Exchange> soundExchangeFor(const SourceText& source, const Item& item, Side side) {
    std::optional<Exchange> exchange = exchangeFor(source, item, side);
    if (!exchange)
        return std::nullopt;
    const auto& [upper, lead, lower] = *exchange;
    const bool passesDoctype =
        upper.end <= lead.start &&
        lowerCase(source.text.substr(upper.end, lead.start - upper.end)).find("<!doctype") != none;
    if (passesDoctype || upper.end > lead.start || !upper.standsAlone || !lead.standsAlone || !lower.standsAlone)
        return std::nullopt;
    return exchange;
}

} // namespace

void insertAt(Rewrite& rewrite, Spot spot, const Item& tag, std::string text, std::string_view lead) {
    const Opening opening = openingAt(rewrite.source, spot);
    // What leads it would otherwise be the last thing in an open neighbour.
    const Item other;
    keepApart(rewrite, opening.previous, lead.empty() ? &tag : &other);
    const std::string gap = !lead.empty() && opening.indentation ? '\n' + *opening.indentation : "";
    rewrite.replace({opening.offset, opening.offset},
                    {concat(opening.before, lead, gap), std::move(text), opening.after});
    rewrite.focusOn(1);
}

void removeItem(Rewrite& rewrite, const Item& item) {
    requireAlone(item);
    closeGap(rewrite, item);
    cut(rewrite, rangeOf(item));
}

void moveItem(Rewrite& rewrite, const Item& item, Spot spot) {
    if (spot.item.start >= item.start && spot.item.end <= item.end && spot.item.kind != Item::Kind::File)
        refuse(422, "a tag cannot move into itself");
    requireAlone(item);
    const Opening opening = openingAt(rewrite.source, spot);
    if (opening.previous == &item || opening.next == &item)
        return rewrite.focusAt(item.start);
    const Range range =
        opening.indentation ? withComments(rewrite.source, rangeOf(item)).value_or(rangeOf(item)) : rangeOf(item);
    closeGap(rewrite, item);
    cut(rewrite, range);
    keepApart(rewrite, opening.previous, &item);
    Parts parts = partsOf(range, item.start, item.end, endTagBefore(item, opening.next));
    parts.emplace(parts.begin(), opening.before);
    parts.emplace_back(opening.after);
    rewrite.replace({opening.offset, opening.offset}, std::move(parts));
    rewrite.focusOn(2);
}

std::string includeTagOf(std::string_view name) {
    const bool isPlain = std::ranges::all_of(name, [](char character) {
        return isLetterOrDigit(character) || std::string_view("._-/").find(character) != none;
    });
    return isPlain ? concat("<include ", name, '>') : concat("<include \"", name, "\">");
}

void addInclude(Rewrite& rewrite, std::string_view name) {
    const std::size_t start = rewrite.source.items.front().start;
    // A line break of its own would be output, and may stand before a doctype.
    rewrite.replace({start, start}, {includeTagOf(name)});
}

bool canStep(const SourceText& source, const Item& item, Side side) {
    return soundExchangeFor(source, item, side).has_value();
}

void stepItem(Rewrite& rewrite, const Item& item, Side side) {
    const SourceText& source = rewrite.source;
    const std::optional<Exchange> exchange = soundExchangeFor(source, item, side);
    if (!exchange)
        refuse(422, "the tag has no neighbour there");
    const auto& [upper, lead, lower] = *exchange;
    Range first = rangeOf(upper);
    Range second{lead.start, lower.end};
    if (const auto one = withComments(source, first), other = withComments(source, second); one && other) {
        first = *one;
        second = *other;
    }
    keepApart(rewrite, siblingOf(source, upper, Side::Before), &lead);
    rewrite.replace(first, partsOf(second, lower.start, lower.end, endTagBefore(lower, &upper)));
    if (side == Side::Before)
        rewrite.focusOn(1);
    rewrite.replace(second,
                    partsOf(first, upper.start, upper.end, endTagBefore(upper, siblingOf(source, lower, Side::After))));
    if (side == Side::After)
        rewrite.focusOn(1);
}

} // namespace heitml::develop::editor
