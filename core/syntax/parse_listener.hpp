// For tools that read source while it is being typed. A parser that has a listener reports its errors there and goes on
// with the next statement, so that its tree holds every definition. No code can be made from such a tree.
#pragma once

#include "heitml/error.hpp"
#include "syntax/source.hpp"
#include "syntax/tree.hpp"

#include <string_view>

namespace heitml {

/// A statement, or the text between two tags. It reaches up to the next one in its file.
struct Stretch {
    Position start = 0;
    bool isText = false;
    const Definition* within = nullptr;
    /// The tag whose content it stands in, or nothing.
    std::string_view openTag;
    /// The tag whose HTML-style arguments go on here, after a value that was read as text; or nothing.
    std::string_view continuedTag;
};

class ParseListener {
public:
    virtual ~ParseListener() = default;
    virtual void noteStretch(const Stretch& stretch) = 0;
    virtual void noteInclude(Position position, const SourceFile& included) = 0;
    virtual void noteError(const Error& error) = 0;
};

} // namespace heitml
