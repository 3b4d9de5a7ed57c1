#include "tooling/items.hpp"

#include "support/ascii.hpp"
#include "tooling/elements.hpp"

#include <algorithm>
#include <iterator>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

namespace heitml::tooling {
namespace {

using ItemKind = Item::Kind;

std::size_t trimBack(std::string_view text, std::size_t end, std::string_view characters = " \t\f\r\n") {
    return text.substr(0, end).find_last_not_of(characters) + 1;
}

std::optional<std::size_t> endTagIn(std::string_view text, const Item& item) {
    const std::size_t start = text.rfind('<', item.end - 1);
    const std::string_view tag = trimSpace(text.substr(start + 1, item.end - start - 2));
    if (start <= item.start || !tag.starts_with('/') || !equalsIgnoringCase(trimSpace(tag.substr(1)), item.name))
        return std::nullopt;
    return start;
}

/// The parser says where a text goes on after something that it dropped, which may also be an escape.
void addComments(SourceText& source, const Extents::Text& text) {
    Resumption run{text.start, 0};
    for (const Resumption& next : text.resumptions) {
        const std::size_t start = std::min(run.offset + next.textSize - run.textSize, next.offset);
        const std::string_view dropped = std::string_view(source.text).substr(start, next.offset - start);
        if (dropped.starts_with("//") || dropped.starts_with("/*") || dropped.starts_with("<!---"))
            source.comments[start] = trimBack(source.text, next.offset);
        run = next;
    }
}

Item itemOf(const SourceText& source, const ExtentObserver::Statement& statement, const Extents& extents) {
    const std::string_view text = source.text;
    using Ending = ExtentObserver::Statement::Ending;
    Item item{ItemKind::Statement, std::string(statement.name), statement.start, statement.end};
    if (item.name == "def" || item.name == "defenv" || item.name == "defclass")
        item.kind = ItemKind::Definition;
    else if (item.name.empty())
        item.name = text[item.start] == '?' ? "?" : "let";
    if (const auto call = extents.calls.find(item.start); call != extents.calls.end()) {
        item.kind = ItemKind::Call;
        item.call = call->second.written;
    }
    const std::string_view rest = text.substr(item.end);
    const bool isAtBracket =
        statement.ending == Ending::InBrackets && (rest.starts_with('>') || rest.starts_with("/>"));
    item.standsAlone = statement.isFirstInBrackets && (statement.ending != Ending::InBrackets || isAtBracket);
    if (!item.standsAlone) {
        if (statement.ending == Ending::Bracket)
            item.end -= text.substr(0, item.end).ends_with("/>") ? 2U : 1U;
        item.end = std::max(trimBack(text, item.end, " \t\f\r\n;"), item.start);
        return item;
    }
    // The text before it ends at its bracket.
    item.start = std::ranges::upper_bound(extents.texts, item.start, {}, &Extents::Text::end)[-1].end;
    item.end = isAtBracket ? item.end + rest.find('>') + 1 : trimBack(text, item.end);
    item.isOpenEnded = statement.ending == Ending::Implied;
    while (const auto comment = item.isOpenEnded ? source.commentBefore(item.end) : std::nullopt)
        item.end = trimBack(text, *comment);
    item.contentEnd = item.isOpenEnded ? item.end : endTagIn(text, item);
    return item;
}

/// Sorts the items after the first, and links each with the innermost that holds its start.
void nest(std::vector<Item>& items) {
    std::stable_sort(items.begin() + 1, items.end(), [](const Item& left, const Item& right) {
        return std::tie(left.start, right.end) < std::tie(right.start, left.end);
    });
    for (Item& item : items)
        item.children.clear();
    for (std::size_t index = 1; index < items.size(); ++index) {
        std::size_t parent = index - 1;
        while (parent != 0 && items[parent].end <= items[index].start)
            parent = items[parent].parent;
        items[index].parent = parent;
        items[parent].children.push_back(index);
    }
}

/// A text or a statement, directly inside some other statement.
struct Segment {
    std::size_t start = 0;
    std::size_t end = 0;
    const Extents::Text* text = nullptr;
    std::size_t item = 0;
};

/// What the segments give as HTML, byte for byte as long as their source.
std::string markupOf(const SourceText& source, std::span<const Segment> segments) {
    const std::size_t base = segments.front().start;
    std::string markup(segments.back().end - base, computedByte);
    for (const Segment& segment : segments) {
        if (segment.text == nullptr)
            continue;
        markup.replace(segment.start - base, segment.end - segment.start, segment.end - segment.start, ' ');
        const std::vector<SourceText::Run>& runs = source.runs.at(segment.start);
        for (std::size_t index = 0; index < runs.size(); ++index) {
            const std::size_t next = index + 1 < runs.size() ? runs[index + 1].textOffset : segment.text->size;
            const std::size_t size = std::min(next - runs[index].textOffset, segment.end - runs[index].offset);
            markup.replace(runs[index].offset - base, size, source.text, runs[index].offset, size);
        }
    }
    return markup;
}

void addSection(SourceText& source, std::span<const Segment> segments, std::size_t section) {
    std::map<std::size_t, std::size_t> blocks;
    for (const Segment& segment : segments)
        if (segment.text == nullptr && source.items[segment.item].kind != ItemKind::Statement)
            blocks[segment.end] = segment.start;
    Elements elements = findElements(markupOf(source, segments), segments.front().start, blocks);
    for (const auto& [start, end] : elements.tags)
        if (std::string_view(source.text).substr(start).starts_with("<!--"))
            source.comments[start] = end;
    for (const Segment& segment : segments) {
        if (segment.text != nullptr)
            continue;
        Item& item = source.items[segment.item];
        item.section = section;
        const auto next = elements.tags.upper_bound(item.start);
        if (next != elements.tags.begin() && std::prev(next)->second > item.start)
            item.standsAlone = false;
    }
    for (Item& item : elements.items) {
        item.section = section;
        source.items.push_back(std::move(item));
    }
}

/// An element must start and end in one branch of one statement, or moving it would tear that statement apart.
void addMarkup(SourceText& source, std::map<std::size_t, std::vector<Segment>>& segmentsByParent) {
    std::size_t section = 0;
    for (auto& [parent, segments] : segmentsByParent) {
        std::ranges::stable_sort(segments, {}, &Segment::start);
        for (auto first = segments.begin(); first != segments.end();) {
            auto last = std::adjacent_find(first, segments.end(), [&](const Segment& left, const Segment& right) {
                // A word between them is a tag such as `else`.
                return left.end < right.start &&
                       std::ranges::any_of(std::string_view(source.text).substr(left.end, right.start - left.end),
                                           isLetter);
            });
            last += last != segments.end() ? 1 : 0;
            addSection(source, {first, last}, ++section);
            first = last;
        }
    }
}

} // namespace

void arrangeItems(SourceText& source, const Extents& extents) {
    for (std::string_view rest = source.text; source.lineStarts.empty() || !rest.empty(); takeLine(rest))
        source.lineStarts.push_back(source.text.size() - rest.size());
    // HTML-style arguments may hold text and tags, which are edited as part of the argument.
    std::vector<bool> isInArguments(source.text.size() + 1);
    for (const auto& [start, call] : extents.calls)
        for (std::size_t offset = start + 1; offset < call.argumentsEnd; ++offset)
            isInArguments[offset] = true;
    source.items = {{ItemKind::File, std::string(fileNameOf(source.path)), extents.fileStart, source.text.size(),
                     source.text.size(), false}};
    for (const Extents::Text& text : extents.texts)
        addComments(source, text);
    for (const ExtentObserver::Statement& statement : extents.statements)
        if (!isInArguments[statement.start])
            source.items.push_back(itemOf(source, statement, extents));
    nest(source.items);

    std::map<std::size_t, std::vector<Segment>> segments;
    for (std::size_t index = 1; index < source.items.size(); ++index)
        segments[source.items[index].parent].push_back(
            {source.items[index].start, source.items[index].end, nullptr, index});
    for (const Extents::Text& text : extents.texts) {
        if (text.start == text.end || isInArguments[text.start])
            continue;
        std::vector<SourceText::Run>& runs = source.runs[text.start] = {{text.start, 0}};
        for (const Resumption& resumption : text.resumptions)
            runs.push_back({resumption.offset, resumption.textSize});
        segments[source.itemAt(text.start)].push_back({text.start, text.end, &text});
    }
    addMarkup(source, segments);
    nest(source.items);
}

std::size_t SourceText::itemAt(std::size_t offset) const {
    auto index = static_cast<std::size_t>(std::ranges::upper_bound(items, offset, {}, &Item::start) - items.begin());
    index -= index > 0 ? 1 : 0;
    while (index != 0 && items[index].end <= offset)
        index = items[index].parent;
    return index;
}

std::size_t SourceText::offsetInText(std::size_t start, std::size_t textOffset) const {
    const auto found = runs.find(start);
    if (found == runs.end())
        return start;
    const Run& run = std::ranges::upper_bound(found->second, textOffset, {}, &Run::textOffset)[-1];
    return run.offset + textOffset - run.textOffset;
}

std::optional<std::size_t> SourceText::commentBefore(std::size_t end) const {
    const auto next = comments.lower_bound(end);
    return next != comments.begin() && std::prev(next)->second == end ? std::optional(std::prev(next)->first)
                                                                      : std::nullopt;
}

int SourceText::lineOf(std::size_t offset) const {
    return static_cast<int>(std::ranges::upper_bound(lineStarts, offset) - lineStarts.begin());
}

} // namespace heitml::tooling
