#include "compiler/script_class.hpp"

#include "compiler/compiled_program.hpp"
#include "support/system/files.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// `Outer.Inner` for a nested class.
std::string pathOf(const Scope& scope) {
    std::string path(ScriptClass::nameOf(scope));
    for (const Scope* outer = scope.outer; outer != nullptr && scope.definition != nullptr; outer = outer->outer)
        path = concat(ScriptClass::nameOf(*outer), ".", path);
    return path;
}

} // namespace

ScriptClass::ScriptClass(CompiledProgram& program, const Scope& scope)
    : Class(nameOf(scope)), program_(program), keyText_(makeKey(scope)) {
    key = keyText_;
    isLibrary_ = program.tree.sources.fileAt(scope.position).isLibrary;
    // Visiting each class once also makes a cycle, which redefinitions can tie, harmless.
    for (std::vector<const Scope*> waiting{&scope}; !waiting.empty();) {
        const Scope* const next = waiting.back();
        waiting.pop_back();
        if (next == nullptr || std::find(order_.begin(), order_.end(), next) != order_.end())
            continue;
        if (order_.size() > deepestNesting + 1)
            failLimit(concat("a class cannot have more than ", deepestNesting, " superclasses"));
        program.read(*next);
        order_.push_back(next);
        inheritsPage_ = inheritsPage_ || next->inheritsPage;
        for (const Scope::Symbol* base : next->bases)
            waiting.push_back((*base)->members);
    }
    program.tree.arena.account(sizeof(ScriptClass) + keyText_.size() + order_.size() * sizeof(void*));
}

ScriptClass::ScriptClass(CompiledProgram& program) : Class("Page"), program_(program), inheritsPage_(true) {
    key = "<page>";
    isPage = true;
}

std::string_view ScriptClass::nameOf(const Scope& scope) {
    return scope.definition != nullptr ? scope.definition->name : (*scope.bases.front())->name;
}

/// A variant is told from the others of its class by its file, its label and number there, and the methods that it
/// overrides, so that editing other parts of the page does not change the key.
std::string ScriptClass::makeKey(const Scope& scope) const {
    if (scope.definition != nullptr)
        return pathOf(scope);
    const SourceSet& sources = program_.tree.sources;
    std::string_view file = sources.fileAt(scope.position).name;
    if (const std::string& root = program_.options.documentRoot; file.size() > root.size() && isInside(file, root))
        file.remove_prefix(root.size());
    std::vector<std::string> names;
    for (const auto& symbol : scope.symbols)
        names.push_back(foldName(symbol.first));
    std::sort(names.begin(), names.end());
    std::string list;
    for (const std::string& overridden : names)
        list += concat(list.empty() ? "" : ",", overridden);
    const Definition& base = **scope.bases.front();
    return concat(base.members != nullptr ? pathOf(*base.members) : std::string(base.name), "@", file, "#",
                  scope.variantLabel, "#", scope.variantNumber, "(", list, ")");
}

const Definition* ScriptClass::findFrom(std::size_t first, std::string_view memberName) const {
    // A method of the library does not hide the page's own, whatever the order of the superclasses.
    const Definition* newInLibrary = nullptr;
    for (const Scope* scope : std::span(order_).subspan(first)) {
        const auto found = scope->symbols.find(memberName);
        if (found == scope->symbols.end())
            continue;
        if (isLibrary_ || !found->second->isLibrary || program_.tree.keepsReleasedMethod(memberName))
            return found->second;
        newInLibrary = newInLibrary != nullptr ? newInLibrary : found->second;
    }
    return newInLibrary;
}

const Definition* ScriptClass::findMember(std::string_view memberName) const {
    const Definition* const member = findFrom(0, memberName);
    return member != nullptr && !isLibrary_ && program_.tree.isHiddenFromPage(*member) ? nullptr : member;
}

const Definition* ScriptClass::findInPage(std::string_view methodName) const {
    const Scope::Symbol* const symbol = inheritsPage_ ? program_.tree.findTopLevel(methodName, false) : nullptr;
    return symbol != nullptr ? *symbol : nullptr;
}

const Definition* ScriptClass::findInherited(std::string_view memberName) const {
    const Definition* const member = findFrom(1, memberName);
    return member != nullptr ? member : findInPage(memberName);
}

Method ScriptClass::findMethod(std::string_view methodName) const {
    const Definition* definition = inheritsPage_ ? findMember(methodName) : findFrom(0, methodName);
    definition = definition != nullptr ? definition : findInPage(methodName);
    return definition != nullptr ? program_.methodOf(*definition) : Method();
}

/// A page's method overrides one of the library's only if that is a hook. Before edition 3, that is any of release 1.0,
/// and any later one that is public and of the same kind.
Method ScriptClass::findMethodForLibrary(std::string_view methodName) const {
    const Definition* const member = findFrom(0, methodName);
    if (member == nullptr)
        return findMethod(methodName);
    if (member->isLibrary || program_.tree.keepsReleasedMethod(methodName))
        return program_.methodOf(*member);
    const auto declaresIt = [&](const Scope* scope) { return scope->declaresHook(methodName); };
    const bool isHook =
        program_.tree.rules.pageNamesWin ? std::ranges::any_of(order_, declaresIt) : !methodName.starts_with('_');
    for (const Scope* scope : order_)
        if (const auto found = scope->symbols.find(methodName);
            found != scope->symbols.end() && found->second->isLibrary &&
            (!isHook || found->second->isEnvironment != member->isEnvironment))
            return program_.methodOf(*found->second);
    return program_.methodOf(*member);
}

void ScriptClass::suggestMethods(NearestName& nearest) const {
    for (const Scope* scope : order_)
        for (const auto& symbol : scope->symbols)
            nearest.consider(symbol.first);
    if (inheritsPage_)
        for (const auto& symbol : program_.tree.topLevel.symbols)
            nearest.consider(symbol.first);
}

bool ScriptClass::isA(std::string_view className) const {
    return sameName(name, className) || findSuperclass(className) != nullptr ||
           (inheritsPage_ && sameName(className, "Page"));
}

const Scope* ScriptClass::findSuperclass(std::string_view className) const {
    for (std::size_t index = 1; index < order_.size(); ++index)
        if (sameName(nameOf(*order_[index]), className))
            return order_[index];
    return nullptr;
}

Method ScriptClass::constructor() const {
    for (const Scope* scope : order_)
        if (scope->definition != nullptr && scope->definition->callable == scope->definition)
            return {&program_.functionOf(*scope->definition), this};
    return {nullptr, this};
}

} // namespace heitml
