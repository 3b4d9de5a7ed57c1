// Walking the tree that Gumbo parses HTML to.
#pragma once

#include <gumbo.h>

#include <span>

namespace heitml::develop {

/// None for a template, whose content is not in the document.
inline std::span<const GumboNode* const> childrenOf(const GumboNode& node) {
    if (node.type != GUMBO_NODE_ELEMENT)
        return {};
    return {reinterpret_cast<const GumboNode* const*>(node.v.element.children.data), node.v.element.children.length};
}

} // namespace heitml::develop
