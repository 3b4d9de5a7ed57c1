// From edition 3, a start tag in HTML must be defined, be a standard element, or have a `-` or `:` in its name.
//
// Text is not HTML after a call that sets another type, up to the end of the block that holds the call. Nor is any
// text of a page that sets another type outside all blocks, or an XML type anywhere. That shows only at the end of the
// page, and so do the definitions that came too late, so the tags wait until then.
#pragma once

#include "syntax/parse.hpp"
#include "syntax/tree.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class UnknownTags {
public:
    /// `scope` is the class around it, if any.
    void add(std::string_view name, Position position, const Scope* scope);
    void excuseAll() { areExcused_ = true; }
    /// For the hint about a block that is never closed, which one such as `<endif>` may have been meant to end.
    [[nodiscard]] std::string remarkAfter(Position position) const;
    /// Fails for the first, unless the options have a listener or an observer, which gets them all.
    void report(SyntaxTree& tree, const ParseOptions& options) const;

private:
    struct Use {
        std::string_view name;
        Position position;
        const Scope* scope;
    };

    static Error errorFor(const Use& use, const SyntaxTree& tree, const ParseOptions& options);

    std::vector<Use> uses_;
    bool areExcused_ = false;
};

/// "add <include FILE>" for a tag of the library, else nothing.
std::string includeHint(std::string_view name, const ParseOptions& options);

} // namespace heitml
