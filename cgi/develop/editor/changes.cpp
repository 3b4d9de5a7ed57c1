#include "cgi/develop/editor/changes.hpp"

#include "cgi/develop/editor/arguments.hpp"
#include "cgi/develop/editor/descriptions.hpp"
#include "cgi/develop/editor/offers.hpp"
#include "cgi/develop/editor/placement.hpp"
#include "cgi/develop/editor/rewrite.hpp"
#include "cgi/develop/editor/targets.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/web/http.hpp"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

namespace heitml::develop::editor {
namespace {

using tooling::Item;
using tooling::SourceText;

Side sideFrom(const Given& word) {
    if (word.string() != "before" && word.string() != "after" && word.string() != "inside")
        refuse(400, "a side is before, after or inside");
    return word.string() == "before" ? Side::Before : word.string() == "after" ? Side::After : Side::Inside;
}

std::ptrdiff_t countCalls(const SourceText& source) {
    return std::ranges::count(source.items, Item::Kind::Call, &Item::kind);
}

/// The HTML elements of that name in all the page's files.
std::ptrdiff_t countElements(const tooling::PageSources& sources, std::string_view name) {
    std::ptrdiff_t count = 0;
    for (const auto& [path, source] : sources.files)
        count += std::ranges::count_if(source.items, [&](const Item& item) {
            return item.kind == Item::Kind::Element && sameName(item.name, name);
        });
    return count;
}

class Attempt {
public:
    Attempt(const Visit& visit, const Given& order)
        : visit_(visit), order_(order), source_(*visit.node(order["node"]).source),
          item_(*visit.node(order["node"]).item), bytes_(readUnchanged(visit, source_)), rewrite_(source_) {}

    Change run() {
        const std::string_view action = order_["action"].string();
        if (action == "parameters")
            return setParameters();
        if (action == "source")
            return setSource();
        if (action == "delete")
            return remove();
        if (action == "insert")
            return insert();
        if (action == "up" || action == "down")
            return step(action == "up" ? Side::Before : Side::After);
        if (action != "move")
            refuse(400, concat("there is no action ", quote(action)));
        const Node& target = visit_.node(order_["target"]);
        if (target.source != &source_)
            refuse(422, "a tag moves only within its own file");
        const Spot spot = visibleSpot(visit_, source_, {*target.item, sideFrom(order_["side"])});
        if (item_.kind == Item::Kind::Element)
            requireRoomFor(item_.name, source_, spot);
        moveItem(rewrite_, item_, spot);
        return draftOfMove();
    }

private:
    Change setParameters() {
        if (!item_.call)
            refuse(400, concat(quote(item_.name), " has no form"));
        rewrite_.focusAt(item_.start);
        const Settings expected = changeArguments(rewrite_, *item_.call, settingsFrom(order_["values"]));
        Change change = draft("Change", item_.name);
        requireSettings(callInFocus(change, item_.name), expected);
        return change;
    }

    Change setSource() {
        rewrite_.focusAt(item_.start);
        rewrite_.retype({item_.start, item_.end}, order_["text"].string());
        Change change = draft("Edit", item_.name);
        requireTagsToStay();
        return change;
    }

    Change remove() {
        removeItem(rewrite_, item_);
        Change change = draft("Delete", item_.name);
        change.focus.reset();
        const auto isKept = [&](const Item& item) {
            return item.call && (item.start < item_.start || item.start >= item_.end);
        };
        requireCalls(std::ranges::count_if(source_.items, isKept));
        requireTagsToStay();
        return change;
    }

    Change step(Side side) {
        stepItem(rewrite_, item_, side);
        return draftOfMove();
    }

    Change draftOfMove() {
        Change change = draft("Move", item_.name);
        requireCalls(countCalls(source_));
        requireTagsToStay();
        return change;
    }

    Change insert() {
        const std::vector<Offer> offers = offersFor(visit_);
        const std::string_view name = order_["tag"].string();
        const auto offer = std::ranges::find_if(offers, [&](const Offer& one) { return one.signature->name == name; });
        if (offer == offers.end())
            refuse(422, concat("there is no tag ", quote(name), " to insert"));
        const Settings settings = settingsFrom(order_["values"]);
        std::string text = startTagOf(*offer->signature, settings);
        if (offer->signature->hasContent)
            text += concat(order_["content"].exists() ? order_["content"].string() : "", "</", name, '>');
        if (!offer->include.empty())
            addInclude(rewrite_, offer->include);
        const Spot spot = visibleSpot(visit_, source_, {item_, sideFrom(order_["side"])});
        if (offer->isElement)
            requireRoomFor(name, source_, spot);
        // Not at the top: a submission is carried out at that tag, so it must follow the page's checks of rights.
        insertAt(rewrite_, spot, {offer->isElement ? Item::Kind::Element : Item::Kind::Call, std::string(name)},
                 std::move(text), offer->needsSession && !visit_.sources.hasSessionTag ? "<session>" : "");
        Change change = draft("Insert", name);
        if (!offer->isElement)
            requireSettings(callInFocus(change, name), settings);
        requireTagsToStay();
        return change;
    }

    /// Compiles the page with the rewritten file. Errors that it had before do not count, so that they can be mended
    /// one at a time; but they must not keep it from being read. A file that could not be read takes any text, since
    /// the compiler tells only the first of its errors.
    Change draft(std::string_view verb, std::string_view name) {
        Rewrite::Outcome outcome = rewrite_.applyTo(bytes_, visit_.sources.declaredEncoding);
        const tooling::Draft file{source_.path, std::move(outcome.bytes)};
        drafted_ = tooling::readPageSources(visit_.run, visit_.documentRoot, visit_.config, &file);
        Change change{
            {concat(verb, ' ', name, name == source_.items.front().name ? "" : " in " + visit_.shortName(source_.path)),
             source_.path, bytes_, file.bytes},
            outcome.focus,
            versionOf(outcome.text)};
        if (wasUnreadable() && order_["action"].string() == "source")
            return change;
        const auto found = drafted_.files.find(source_.path);
        for (const Error& error : drafted_.errors) {
            if (found != drafted_.files.end() &&
                std::ranges::count(drafted_.errors, error.message, &Error::message) <=
                    std::ranges::count(visit_.sources.errors, error.message, &Error::message))
                continue;
            refuse(422, concat("the page would not compile: ", describeError(visit_, error)));
        }
        if (found == drafted_.files.end() || found->second.text != outcome.text)
            refuse(422, "after this change the page would no longer read the file as that text");
        return change;
    }

    [[nodiscard]] bool wasUnreadable() const { return source_.runs.empty() && !visit_.sources.errors.empty(); }

    /// A name that is no tag where it stands compiles well, and is sent to the browser as it is.
    [[nodiscard]] const tooling::WrittenCall& callInFocus(const Change& change, std::string_view name) const {
        const SourceText& source = drafted_.files.at(source_.path);
        const Item& item = source.items[source.itemAt(change.focus.value_or(0))];
        if (!item.call || item.start != change.focus || !sameName(item.name, name))
            refuse(422, concat(quote(name), " would be no tag at that place; a tag is defined before its use"));
        return *item.call;
    }

    /// No name that is a tag before or after the change may be sent as HTML more often than it was.
    void requireTagsToStay() const {
        // A page that did not compile has no elements to compare with.
        if (wasUnreadable())
            return;
        for (const tooling::PageSources* sources : {&visit_.sources, &drafted_})
            for (const auto* tags : {&sources->tags, &sources->libraryTags})
                for (const auto& tag : *tags)
                    if (countElements(drafted_, tag->name) > countElements(visit_.sources, tag->name))
                        refuse(422, concat("that would turn <", tag->name,
                                           "> into text; a tag is defined before its use, and <\\", tag->name,
                                           "> is the HTML element"));
    }

    void requireCalls(std::ptrdiff_t count) const {
        if (countCalls(drafted_.files.at(source_.path)) != count)
            refuse(422, "that would turn a tag into text, or text into a tag; a tag is defined before its use");
    }

    const Visit& visit_;
    const Given& order_;
    const SourceText& source_;
    const Item& item_;
    const std::string bytes_;
    Rewrite rewrite_;
    tooling::PageSources drafted_;
};

} // namespace

Settings settingsFrom(const Given& values) {
    Settings settings;
    for (const Given& value : values.elements()) {
        const auto* const name = std::ranges::find(literalKinds, value["kind"].string());
        if (name == literalKinds.end())
            refuse(400, concat(quote(value["kind"].string()), " is no kind of value"));
        const auto kind = static_cast<tooling::Literal::Kind>(name - literalKinds.begin());
        settings.push_back({std::string(value["name"].string()), literalOf(kind, value["value"].string())});
    }
    return settings;
}

Change prepareChange(const Visit& visit, const Given& order) {
    return Attempt(visit, order).run();
}

} // namespace heitml::develop::editor
