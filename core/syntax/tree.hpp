// What the parser makes of a page: its definitions, the scopes that name them, and the statements of each.
#pragma once

#include "heitml/error.hpp"
#include "support/arena.hpp"
#include "support/names.hpp"
#include "support/rules.hpp"
#include "syntax/node.hpp"
#include "syntax/released/released_library.hpp"
#include "syntax/source.hpp"

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

namespace heitml {

class SyntaxTree;

inline constexpr unsigned deepestNesting = 500;

struct FormalParameter {
    enum class Mode : std::uint8_t { Input, Output, Identity, Target };

    /// For `@p` the mode is Target and the variable is p, or This.
    const Node* variable = nullptr;
    std::string_view name;
    Mode mode = Mode::Input;
    const Node* fallback = nullptr;
};

/// A `def`, `defenv` or `defclass`, or the page itself.
struct Definition {
    std::string_view name;
    Position position = 0;
    bool isEnvironment = false;
    bool isLibrary = false;
    bool isHtml = false;
    bool isAutoClose = false;
    /// Calls of it are moved to the start of the page. For the library's `stdinit`.
    bool isStartup = false;
    /// A page that calls it may use the session. For the library, whose code is made too late to show that.
    bool usesSession = false;
    /// Its parameters and body are not kept. parseDeferred() gives them for as long as they are needed.
    bool isDeferred = false;
    /// A class of the library of which only the name is known, until readClass().
    bool isUnread = false;
    bool takesExtras = false;
    std::span<const FormalParameter> parameters{};
    /// The names of its local variables, by slot.
    std::span<const std::string_view> variables{};
    const Node* body = nullptr;
    /// The class that it is a method of; null at the top level.
    Scope* owner = nullptr;
    /// Its own methods, when it is a class.
    Scope* members = nullptr;
    /// Itself, except for a `defclass`: then the constructor that it inherits, or null.
    const Definition* callable = nullptr;

    /// The tree that it belongs to, and its index among that tree's definitions.
    const SyntaxTree* tree = nullptr;
    std::size_t number = 0;
    /// At the top level: the number of the first definition that sees it, and what its name meant to those before.
    std::size_t visibleFrom = 0;
    const Definition* replaced = nullptr;

    /// The class whose methods its body can call by their bare names.
    [[nodiscard]] Scope* innerScope() const { return members != nullptr ? members : owner; }
    /// Whether it is a `def` that has a `return` with a value.
    [[nodiscard]] bool returnsValue() const;
};

/// Visits the node, which may be null, and all below it, in the order of the source.
template <class Visitor>
void forEachNode(const Node* root, Visitor visit) {
    for (std::vector<const Node*> pending{root}; !pending.empty();) {
        const Node* const node = pending.back();
        pending.pop_back();
        if (node == nullptr)
            continue;
        visit(*node);
        pending.insert(pending.end(), node->children().rbegin(), node->children().rend());
    }
}

/// Visits each text of only white space that the statement writes. What `assign`, SQL and their kin collect is no
/// output.
void forEachBlankOutput(const Node& statement, const std::function<void(Node& text)>& visit);

/// The type, if the statement is a call of `contenttype`, or sets that header. Else null.
const Node* responseTypeSetBy(const Node& statement);
/// In lower case and without parameters, if the node is a constant. Else empty.
std::string mediaTypeOf(const Node* type);

/// The methods of a class, the overrides of one constructor call, or the top level.
struct Scope {
    /// A redefinition replaces the entry's value, so a pointer to that value always leads to the last definition.
    using Symbol = const Definition*;

    NameMap<Symbol> symbols;
    /// The superclasses, as `inherit` lists them.
    std::vector<const Symbol*> bases;
    /// Where a name is looked for next, in order, as known when the parser got here.
    std::vector<const Scope*> ancestors;
    /// For a class of the library: the methods that a page may override, besides those that its superclasses list.
    std::vector<std::string_view> hooks;
    /// The class, or for overrides null.
    const Definition* definition = nullptr;
    /// The scope that it stands in.
    const Scope* outer = nullptr;
    Position position = 0;
    bool inheritsPage = false;
    /// For overrides: the call's first string constant, and a count from 1 of such calls of that class in the file.
    std::string_view variantLabel;
    std::size_t variantNumber = 0;
    /// The tree that it belongs to, and its index among that tree's classScopes.
    const SyntaxTree* tree = nullptr;
    std::size_t number = 0;

    [[nodiscard]] const Symbol* find(std::string_view name) const;
    [[nodiscard]] bool declaresHook(std::string_view name) const;
    [[nodiscard]] bool inheritsFrom(const Scope* other) const;
    void inherit(const Symbol& base);
};

class SyntaxTree {
public:
    /// `parent` is the program whose definitions a dynamic include or evaluated source sees.
    explicit SyntaxTree(const SyntaxTree* parent);

    Node* make(NodeKind kind, Position position, std::span<Node* const> children);
    Node* make(NodeKind kind, Position position, std::initializer_list<Node*> children = {}) {
        return make(kind, position, std::span(children.begin(), children.size()));
    }
    Node* makeNamed(NodeKind kind, Position position, std::string_view text,
                    std::initializer_list<Node*> children = {});
    void addDefinition(Definition& definition);
    Scope& makeScope(const Scope* outer, Position position);

    /// The top-level definition of that name. The library sees only its own, so that no page can disturb it.
    /// With `seenBy`, it is the one that was in force in that definition of this tree.
    [[nodiscard]] const Scope::Symbol* findTopLevel(std::string_view name, bool fromLibrary,
                                                    std::size_t seenBy = SIZE_MAX) const;
    /// Whether a method of the library with that name ranks as the page's own do. Any other gives way to the page's.
    [[nodiscard]] bool keepsReleasedMethod(std::string_view name) const {
        return !rules.pageNamesWin && isReleasedMethod(name);
    }
    /// Whether a page's bare name skips this method of the library, since the page has a function of that name.
    [[nodiscard]] bool isHiddenFromPage(const Definition& method) const;
    [[nodiscard]] bool hasIncluded(const std::string& identity) const;
    [[nodiscard]] Rules rulesOf(const SourceFile& file) const { return file.isLibrary ? rules.inLibrary() : rules; }
    [[nodiscard]] Error makeWarning(Position position, std::string message, std::string suggestion) const;

    const SyntaxTree* const parent;
    Arena arena;
    /// For nodes and the lists of a definition, which NodeLoan may give back.
    Arena nodes;
    std::size_t classesRead = 0;
    SourceSet sources;
    Definition main;
    Scope topLevel;
    Scope library;
    std::vector<std::unique_ptr<Scope>> classScopes;
    /// The first is `main`.
    std::vector<const Definition*> definitions;
    std::unordered_set<std::string_view> includedFiles;
    ReleasedFiles releasedFiles;
    /// Unless the page is being checked, only those about its files' encodings.
    std::vector<Error> warnings;
    /// The places where a later edition would give other output, if they were asked for.
    std::vector<Error> changes;
    bool hasSessionTag = false;
    /// From edition 3: some statement gives the response a type that may not be HTML.
    bool setsOtherType = false;
    /// The page's.
    Rules rules;
};

/// Gives back the nodes that a deferred definition gets while this lives, since fresh memory costs more than parsing.
class NodeLoan {
public:
    NodeLoan(Definition& definition, SyntaxTree& tree)
        : definition_(definition), tree_(tree), mark_(tree.nodes.mark()), classesRead_(tree.classesRead) {}
    NodeLoan(const NodeLoan&) = delete;
    NodeLoan& operator=(const NodeLoan&) = delete;
    ~NodeLoan();

private:
    Definition& definition_;
    SyntaxTree& tree_;
    const Arena::Mark mark_;
    const std::size_t classesRead_;
};

} // namespace heitml
