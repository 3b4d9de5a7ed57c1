// What the parser sees and its tree does not keep. The parser judges none of it; core/lint does. A parser that has an
// observer defers no definition, so its tree is whole.
#pragma once

#include "syntax/lexer.hpp"
#include "syntax/text_scanner.hpp"
#include "syntax/tree.hpp"

#include <string>
#include <string_view>

namespace heitml {

class SourceObserver {
public:
    virtual ~SourceObserver() = default;

    /// For each file outside the library, before it is read.
    virtual TextObserver& watch(const SourceFile& file) = 0;
    virtual void noteStrayByte(Position position, std::string message, std::string suggestion) = 0;
    /// A name after `<` that was no tag there. `name` lies in the file's text; `scope` is the class around it, if any.
    virtual void noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope) = 0;
    /// The error for one of those. With an observer, the parser goes on to the others.
    virtual void noteUnknownTag(Position position, Error error) = 0;
    /// The lexer is at a `>` that was probably meant to compare.
    virtual void noteGreater(const Lexer& lexer) = 0;
    /// The lexer is at a `>` that ends the tag right after a value.
    virtual void noteEndAfterValue(const Lexer& lexer) = 0;
    /// The lexer is at a string that starts an argument of a tag.
    virtual void noteQuotedArgument(const Lexer& lexer) = 0;
    /// A definition named like a method of the constructor call that it stands in, but inside another block.
    virtual void noteStrayHook(Position position, std::string_view name, std::string_view tag) = 0;
    /// A definition that stands directly in a call of that class, and overrides nothing.
    virtual void noteOwnFunction(const Definition& definition, const Definition& called) = 0;
};

} // namespace heitml
