// What the parsers of a page and of its includes share: the tree, the definition being read, and the names in force.
#pragma once

#include "support/names.hpp"
#include "syntax/parse.hpp"
#include "syntax/tree.hpp"
#include "syntax/unknown_tags.hpp"

#include <cstdint>
#include <string_view>
#include <vector>

namespace heitml {

inline constexpr std::size_t mostParameters = 255;

/// Gives each local variable of one definition a slot.
class Variables {
public:
    std::uint32_t slotOf(std::string_view name);
    [[nodiscard]] bool has(std::string_view name) const { return find(name) != names_.size(); }
    [[nodiscard]] const std::vector<std::string_view>& names() const { return names_; }

private:
    [[nodiscard]] std::size_t find(std::string_view name) const;

    std::vector<std::string_view> names_;
    /// Holds only the names past the first few, which a search finds faster.
    NameMap<std::uint32_t> laterSlots_;
};

struct ParseState {
    SyntaxTree& tree;
    const ParseOptions& options;
    Definition* definition;
    Variables* variables;
    /// Null unless the page is being checked.
    SourceObserver* observer;
    /// Statements to run before all others.
    std::vector<Node*> startups{};
    /// Children of the nodes being built; one vector for all saves an allocation for each.
    std::vector<Node*> pending{};
    unsigned depth = 0;
    /// While a deferred top-level definition is read, its number: later definitions are no tags in it.
    std::size_t horizon = SIZE_MAX;
    /// Counts what reaches beyond the definition that it stands in, or may yet fail when code is made for it.
    std::size_t entanglements = 0;
    UnknownTags unknownTags{};
    /// The text here is a mail, a file, or a response of another type.
    bool isOutsideHtml = false;
    /// Tags whose end has not been reached, in this file and those that include it.
    unsigned openTags = 0;

    [[nodiscard]] SoundDefinitions* soundDefinitions() const {
        return options.loader != nullptr && !options.isTrial ? options.loader->soundDefinitions : nullptr;
    }
    /// The method or top-level definition that a bare name means here.
    [[nodiscard]] const Scope::Symbol* findCallable(std::string_view name, bool fromLibrary) const;
    /// Makes a node of the children pending since `first`.
    Node* finishNode(NodeKind kind, Position position, std::size_t first);
};

/// Counts one level of nesting against the limit.
class NestingGuard {
public:
    explicit NestingGuard(ParseState& state);
    NestingGuard(const NestingGuard&) = delete;
    NestingGuard& operator=(const NestingGuard&) = delete;
    ~NestingGuard() { --state_.depth; }

private:
    ParseState& state_;
};

} // namespace heitml
