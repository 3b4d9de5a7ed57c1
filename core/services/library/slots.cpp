#include "services/library/slots.hpp"

#include "output/earlier_text.hpp"
#include "support/ascii.hpp"
#include "support/replacing.hpp"

#include <algorithm>
#include <span>

namespace heitml {
namespace {

/// The author wrote it without knowing which quote would stand round it.
void writeOwnText(Sink& sink, std::string_view text, char delimiter) {
    if (delimiter == '\0')
        return sink.write(text);
    copyReplacing(text, delimiter, delimiter == '"' ? "&quot;" : "&#39;",
                  [&](std::string_view piece) { sink.write(piece); });
}

/// What a `try` block made is at the end of the list.
template <class Item>
void leaveTryIn(std::vector<Item>& items, std::size_t depth, bool hasFailed) {
    const auto first =
        std::find_if(items.rbegin(), items.rend(), [&](const Item& item) { return item.tryDepth < depth; });
    if (hasFailed)
        items.erase(first.base(), items.end());
    else
        std::for_each(first.base(), items.end(), [&](Item& item) { item.tryDepth = depth - 1; });
}

std::size_t endOfBody(std::string_view page) {
    std::size_t end = page.size();
    for (const std::string_view tag : {"</html>", "</body>"}) {
        while (!page.empty() && isSpace(page.back()))
            page.remove_suffix(1);
        if (endsWithIgnoringCase(page, tag)) {
            page.remove_suffix(tag.size());
            end = page.size();
        }
    }
    return end;
}

/// Gives the slots that wait for the page's end their place, or drops them if it has none.
void placeAtEnd(std::vector<Slots::Slot>& slots, const Sink& page) {
    const auto waiting =
        std::stable_partition(slots.begin(), slots.end(), [](const Slots::Slot& slot) { return !slot.isAtEnd; });
    if (page.context.language != Language::Html || page.context.place != Place::Text) {
        slots.erase(waiting, slots.end());
        return;
    }
    for (Slots::Slot& slot : std::span(waiting, slots.end())) {
        slot.offset = endOfBody(page.view());
        slot.context = page.context;
    }
}

} // namespace

void Slots::insert(Insertion insertion) {
    memory_.add(2 * sizeof insertion + insertion.values.capacity() * sizeof(Printed));
    insertion.tryDepth = services_.machine().tryDepth();
    insertions_.push_back(std::move(insertion));
}

void Slots::clear(const String& name) {
    services_.heap.budget.spend(insertions_.size());
    std::erase_if(insertions_, [&](const Insertion& insertion) { return insertion.name.asString().isSameName(name); });
}

void Slots::show(Slot slot) {
    Machine& machine = services_.machine();
    Sink& sink = machine.output().sink;
    if (sink.context.language == Language::Delegated)
        fail("<stdloc> cannot stand in SQL, a command or <stdins>");
    if (&machine.output() != &machine.pageOutput())
        return fill(sink, slot);
    memory_.add(2 * sizeof slot);
    slot.offset = sink.size();
    slot.context = sink.context;
    slot.tryDepth = machine.tryDepth();
    slots_.push_back(std::move(slot));
}

void Slots::showAtEnd(Slot slot) {
    memory_.add(2 * sizeof slot);
    slot.isAtEnd = true;
    slot.tryDepth = services_.machine().tryDepth();
    slots_.push_back(std::move(slot));
}

void Slots::restart(bool keepsSlots) {
    if (!keepsSlots)
        slots_.clear();
    for (Slot& slot : slots_) {
        slot.offset = 0;
        slot.context = services_.machine().pageOutput().sink.context;
    }
}

void Slots::leaveTry(std::size_t depth, bool hasFailed) {
    leaveTryIn(insertions_, depth, hasFailed);
    leaveTryIn(slots_, depth, hasFailed);
}

void Slots::fill(Sink& sink, const Slot& slot) const {
    bool hasContent = false;
    char delimiter = '\0';
    auto* const origins = services_.findPart<Origins>();
    const auto noteCopy = [&](const Origins::Pieces& from, std::size_t start, std::size_t end) {
        if (origins != nullptr)
            origins->copy(from, start, end, sink);
    };
    for (const Insertion& insertion : insertions_) {
        sink.budget().spend(4);
        if (!insertion.name.asString().isSameName(slot.name.asString()))
            continue;
        if (!std::exchange(hasContent, true)) {
            sink.write(slot.before.asString().view());
            noteCopy({}, 0, 0);
            delimiter = sink.context.delimiter;
        }
        const std::string_view text = insertion.text.asString().view();
        std::size_t done = 0;
        for (const Printed& printed : insertion.values) {
            writeOwnText(sink, text.substr(done, printed.offset - done), delimiter);
            noteCopy(insertion.origins, done, printed.offset);
            printValue(sink, printed.value, printed.format);
            done = printed.offset + 1;
            noteCopy(insertion.origins, printed.offset, done);
        }
        writeOwnText(sink, text.substr(done), delimiter);
        noteCopy(insertion.origins, done, text.size());
    }
    if (hasContent)
        sink.write(slot.after.asString().view());
    noteCopy({}, 0, 0);
}

void Slots::prepare() {
    if (slots_.empty() || insertions_.empty())
        return;
    Sink& sink = services_.machine().pageOutput().sink;
    placeAtEnd(slots_, sink);
    EarlierText page(sink);
    auto* const origins = services_.findPart<Origins>();
    const Origins::Pieces pieces = origins != nullptr ? origins->take(sink) : Origins::Pieces();
    std::size_t done = 0;
    const auto copyUpTo = [&](std::size_t end) {
        page.copy(done, end);
        if (origins != nullptr)
            origins->copy(pieces, done, end, sink);
        done = end;
    };
    for (const Slot& slot : slots_) {
        copyUpTo(std::clamp(slot.offset, done, page.size()));
        sink.context = slot.context;
        fill(sink, slot);
        // The values after the slot were escaped as if it were empty.
        if (!isSamePlace(slot.context, sink.context))
            fail(concat("<stdins>: the content for the slot ", quote(slot.name.asString().view()),
                        " leaves a tag, a string or a comment open, or closes one round the slot"));
    }
    copyUpTo(page.size());
}

} // namespace heitml
