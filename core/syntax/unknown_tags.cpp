#include "syntax/unknown_tags.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/habits.hpp"
#include "syntax/builtin_tags.hpp"
#include "syntax/elements.hpp"
#include "syntax/parse_listener.hpp"
#include "syntax/source_observer.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace heitml {
namespace {

/// The defined tags that start as the name does.
std::string relativesOf(std::string_view name, const SyntaxTree& tree) {
    constexpr std::size_t sharedLetters = 5;
    constexpr std::size_t mostRelatives = 16;
    std::set<std::string_view> relatives;
    for (const SyntaxTree* visible = &tree; visible != nullptr; visible = visible->parent)
        for (const auto& [other, definition] : visible->topLevel.symbols)
            if (name.size() > sharedLetters && startsWithIgnoringCase(other, name.substr(0, sharedLetters)))
                relatives.insert(other);
    std::string list;
    for (const std::string_view relative : relatives)
        list += concat(list.empty() ? "there are " : ", ", "<", relative, ">");
    return relatives.size() <= mostRelatives ? list : std::string();
}

std::string cureForUnknownTag(std::string_view name, const SyntaxTree& tree, const ParseOptions& options) {
    const std::string lower = lowerCase(name);
    if (const BuiltinTag* const builtin = findBuiltinTag(lower);
        builtin != nullptr && builtin->standing != BuiltinTag::Standing::LibraryOnly)
        return concat("built-in tags are lower case: write <", lower, ">");
    if (std::string include = includeHint(name, options); !include.empty())
        return include;
    if (std::string habit = habitHint(Habit::Tag, name); !habit.empty())
        return habit;
    if (options.isBuiltinFunction(name))
        return concat(quote(name), " is a function: write <let ", name, "()> to call it, or <? ", name,
                      "()> to print its result");
    if (std::ranges::any_of(tree.main.variables, [&](std::string_view variable) { return sameName(variable, name); }))
        return concat(quote(name), " is a variable: write <? ", name, "> to print it, or <let ", name,
                      " = …> to set it");
    NearestName nearest(name);
    suggestBuiltinTags(nearest);
    suggestElements(nearest);
    for (const SyntaxTree* visible = &tree; visible != nullptr; visible = visible->parent)
        for (const auto& [other, definition] : visible->topLevel.symbols)
            nearest.consider(other.starts_with('_') ? "" : other);
    std::string cure = nearest.suggestion();
    cure = cure.empty() ? relativesOf(name, tree) : cure;
    return cure.empty() ? concat("define it first; or write &lt; for the sign, or <\\", name, "> to send it as it is")
                        : cure;
}

} // namespace

std::string includeHint(std::string_view name, const ParseOptions& options) {
    const std::string_view file =
        options.loader == nullptr || name.starts_with('_') ? "" : options.loader->libraryFileOf(name);
    if (file.empty())
        return {};
    // The manual names the file that release 1.0 had it in, which still includes it.
    return concat("add <include ", includeFor(name, file), ">");
}

void UnknownTags::add(std::string_view name, Position position, const Scope* scope) {
    constexpr std::size_t mostUses = 50;
    if (uses_.size() < mostUses)
        uses_.push_back({name, position, scope});
}

std::string UnknownTags::remarkAfter(Position position) const {
    const auto use = std::ranges::find_if(uses_, [&](const Use& each) { return each.position > position; });
    return use == uses_.end() || areExcused_ ? std::string() : concat("; <", use->name, "> is no tag");
}

Error UnknownTags::errorFor(const Use& use, const SyntaxTree& tree, const ParseOptions& options) {
    Error error;
    const Scope::Symbol* later = use.scope != nullptr ? use.scope->find(use.name) : nullptr;
    later = later != nullptr ? later : tree.findTopLevel(use.name, false);
    if (later != nullptr) {
        error.message = concat("<", use.name, "> is used before its definition");
        error.suggestion = (*later)->isLibrary ? "move the include up" : "move the definition up";
    } else {
        error.message = concat("<", use.name, "> is neither defined nor an element of HTML");
        error.suggestion = cureForUnknownTag(use.name, tree, options);
    }
    tree.sources.place(error, use.position);
    if (later != nullptr)
        error.notes.push_back({"defined here", (*later)->tree->sources.locate((*later)->position)});
    return error;
}

void UnknownTags::report(SyntaxTree& tree, const ParseOptions& options) const {
    // Source that is compiled while the page runs cannot see in which of the page's branches that is.
    if (areExcused_ || (tree.parent != nullptr && tree.parent->setsOtherType))
        return;
    for (const Use& use : uses_) {
        tree.arena.spend(10000 + tree.definitions.size());
        Failure failure({});
        failure.error = errorFor(use, tree, options);
        if (options.listener != nullptr)
            options.listener->noteError(failure.error);
        else if (options.observer != nullptr)
            options.observer->noteUnknownTag(use.position, std::move(failure.error));
        else
            throw std::move(failure);
    }
}

} // namespace heitml
