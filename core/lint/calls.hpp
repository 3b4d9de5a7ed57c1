// Questions about calls that several checks ask.
#pragma once

#include "support/ascii.hpp"
#include "syntax/tree.hpp"

#include <cstddef>
#include <string_view>

namespace heitml {

inline bool isCallOf(const Node& node, std::string_view name) {
    return node.kind == NodeKind::Call && equalsIgnoringCase(node.text, name);
}

/// The same, unless the page has a function of that name.
inline bool isBuiltinCall(const SyntaxTree& tree, const Node& node, std::string_view name) {
    return isCallOf(node, name) && tree.findTopLevel(name, false) == nullptr;
}

/// `default(a, b)` or `a ?? b`.
inline bool isFallback(const Node& node) {
    return (isCallOf(node, "default") || isCallOf(node, "??")) && node.childCount == 2;
}

/// By its keyword or else its position. Null if it is not given.
inline const Node* argumentOf(const Node& call, std::size_t index, std::string_view name) {
    for (const Node* const argument : call.children())
        if (argument->kind == NodeKind::Keyword && equalsIgnoringCase(argument->text, name))
            return &(*argument)[0];
    return index < call.childCount && call[index].kind != NodeKind::Keyword ? &call[index] : nullptr;
}

/// Whether the node calls that class of the library, or one that inherits from it.
inline bool constructs(const SyntaxTree& tree, const Node& call, std::string_view libraryClass) {
    const Scope::Symbol* const called = call.kind == NodeKind::Call ? tree.findTopLevel(call.text, false) : nullptr;
    const Scope::Symbol* const base = called != nullptr ? tree.findTopLevel(libraryClass, true) : nullptr;
    return base != nullptr && (*called)->members != nullptr && (*called)->members->inheritsFrom((*base)->members);
}

} // namespace heitml
