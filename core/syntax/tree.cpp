#include "syntax/tree.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

/// The compiler walks the left side of these in a loop, so `a + b + c + ...` may be as long as it likes.
bool isChain(NodeKind kind) {
    return kind == NodeKind::Arithmetic || kind == NodeKind::And || kind == NodeKind::Or || kind == NodeKind::Comma;
}

/// One level of source nesting takes several levels of the tree.
constexpr unsigned tallestTree = 5 * deepestNesting;

} // namespace

bool Definition::returnsValue() const {
    bool returns = false;
    forEachNode(isEnvironment || name.empty() ? nullptr : body, [&](const Node& node) {
        returns = returns || (node.kind == NodeKind::Return && node.optional(0) != nullptr);
    });
    return returns;
}

void forEachBlankOutput(const Node& statement, const std::function<void(Node& text)>& visit) {
    for (Node* const child : statement.children()) {
        if (child == nullptr || child->kind < NodeKind::Block)
            continue;
        if (child->kind == NodeKind::Text && trimSpace(child->text).empty())
            visit(*child);
        else
            forEachBlankOutput(*child, visit);
    }
}

const Node* responseTypeSetBy(const Node& statement) {
    const auto calls = [&](std::string_view name, std::size_t count) {
        return statement.kind == NodeKind::Call && statement.childCount == count &&
               equalsIgnoringCase(statement.text, name);
    };
    const auto valueOf = [&](std::size_t index) {
        return statement[index].kind == NodeKind::Keyword ? &statement[index][0] : &statement[index];
    };
    if (calls("contenttype", 1))
        return valueOf(0);
    const bool setsHeader = (calls("setheader", 2) || calls("addheader", 2)) && valueOf(0)->kind == NodeKind::String &&
                            equalsIgnoringCase(valueOf(0)->text, "Content-Type");
    return setsHeader ? valueOf(1) : nullptr;
}

std::string mediaTypeOf(const Node* type) {
    if (type == nullptr || type->kind != NodeKind::String)
        return {};
    return lowerCase(trimSpace(type->text.substr(0, type->text.find(';'))));
}

const Scope::Symbol* Scope::find(std::string_view name) const {
    if (const auto own = symbols.find(name); own != symbols.end())
        return &own->second;
    for (const Scope* ancestor : ancestors)
        if (const auto inherited = ancestor->symbols.find(name); inherited != ancestor->symbols.end())
            return &inherited->second;
    return nullptr;
}

bool Scope::declaresHook(std::string_view name) const {
    const auto lists = [&](const Scope* scope) {
        return std::ranges::any_of(scope->hooks, [&](std::string_view hook) { return sameName(hook, name); });
    };
    return lists(this) || std::ranges::any_of(ancestors, lists);
}

bool Scope::inheritsFrom(const Scope* other) const {
    return std::find(ancestors.begin(), ancestors.end(), other) != ancestors.end();
}

void Scope::inherit(const Symbol& base) {
    bases.push_back(&base);
    // A later superclass beats an earlier one, so it and all that it inherits go first.
    std::vector<const Scope*> order = base->members->ancestors;
    order.insert(order.begin(), base->members);
    for (const Scope* earlier : ancestors)
        if (std::find(order.begin(), order.end(), earlier) == order.end())
            order.push_back(earlier);
    if (order.size() > deepestNesting)
        failLimit(concat("a class cannot have more than ", deepestNesting, " superclasses"));
    ancestors = std::move(order);
}

SyntaxTree::SyntaxTree(const SyntaxTree* parentTree) : parent(parentTree) {
    addDefinition(main);
    if (parent != nullptr)
        releasedFiles = parent->releasedFiles;
}

Node* SyntaxTree::make(NodeKind kind, Position position, std::span<Node* const> children) {
    Node* const node = nodes.make<Node>();
    node->kind = kind;
    node->position = position;
    node->mayAssign = kind == NodeKind::Assign || kind == NodeKind::Collect;
    if (children.empty())
        return node;
    node->firstChild = nodes.copyArray(children).data();
    node->childCount = static_cast<std::uint32_t>(children.size());
    for (const Node* child : children) {
        if (child == nullptr)
            continue;
        const bool continuesChain = isChain(kind) && child == children[0] && child->kind == kind;
        node->height = std::max(node->height, child->height + (continuesChain ? 0 : 1));
        // Any variable that is passed may turn out to be an output parameter.
        const Node* const passed = child->kind == NodeKind::Keyword ? &(*child)[0] : child;
        node->mayAssign = node->mayAssign || child->mayAssign || (node->isCall() && passed->kind == NodeKind::Variable);
    }
    if (node->height > tallestTree)
        failLimit(concat("the source is nested deeper than the limit of ", deepestNesting, " levels"));
    return node;
}

Node* SyntaxTree::makeNamed(NodeKind kind, Position position, std::string_view text,
                            std::initializer_list<Node*> children) {
    Node* const node = make(kind, position, children);
    node->text = text;
    return node;
}

void SyntaxTree::addDefinition(Definition& definition) {
    definition.tree = this;
    definition.number = definition.visibleFrom = definitions.size();
    definitions.push_back(&definition);
}

Scope& SyntaxTree::makeScope(const Scope* outer, Position position) {
    arena.account(sizeof(Scope));
    Scope& scope = *classScopes.emplace_back(std::make_unique<Scope>());
    scope.tree = this;
    scope.number = classScopes.size() - 1;
    scope.outer = outer;
    scope.position = position;
    return scope;
}

const Scope::Symbol* SyntaxTree::findTopLevel(std::string_view name, bool fromLibrary, std::size_t seenBy) const {
    const Scope::Symbol* symbol = (fromLibrary ? library : topLevel).find(name);
    while (symbol != nullptr && *symbol != nullptr && (*symbol)->tree == this &&
           (fromLibrary ? (*symbol)->number : (*symbol)->visibleFrom) > seenBy)
        symbol = fromLibrary ? nullptr : &(*symbol)->replaced;
    if (symbol != nullptr && *symbol != nullptr)
        return symbol;
    return parent != nullptr ? parent->findTopLevel(name, fromLibrary) : nullptr;
}

Error SyntaxTree::makeWarning(Position position, std::string message, std::string suggestion) const {
    Error warning;
    warning.message = std::move(message);
    warning.suggestion = std::move(suggestion);
    warning.isWarning = true;
    sources.place(warning, position);
    return warning;
}

bool SyntaxTree::isHiddenFromPage(const Definition& method) const {
    const Scope::Symbol* const own = method.isLibrary ? findTopLevel(method.name, false) : nullptr;
    return own != nullptr && !(*own)->isLibrary && !keepsReleasedMethod(method.name);
}

NodeLoan::~NodeLoan() {
    if (!definition_.isDeferred)
        return;
    if (tree_.classesRead == classesRead_) // Or else a class's nodes lie among them.
        tree_.nodes.rewind(mark_);
    definition_.takesExtras = false;
    definition_.parameters = {};
    definition_.variables = {};
    definition_.body = nullptr;
}

bool SyntaxTree::hasIncluded(const std::string& identity) const {
    return includedFiles.contains(identity) || (parent != nullptr && parent->hasIncluded(identity));
}

} // namespace heitml
