// Finds where a definition of the shipped library ends without parsing it, from how those files are laid out: top-level
// definitions and includes start their lines, and a method's end tag stands on its line or right below its `def`.
#pragma once

#include "syntax/builtin_tags.hpp"

#include <cstddef>
#include <string_view>

namespace heitml {

struct LibraryExtent {
    /// The offset of the `/` of its end tag; npos when the layout does not show it.
    std::size_t end = std::string_view::npos;
    bool holdsDefinitions = false;
    /// Its first statement, if that is a modifier.
    Tag modifier = Tag::None;
};

/// `start` is the offset of the word `def`, `defenv` or `defclass`.
LibraryExtent findLibraryExtent(std::string_view text, std::size_t start);

} // namespace heitml
