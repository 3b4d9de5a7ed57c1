// Looks for likely slips in source that is valid. It exists only while a page is checked, so requests pay nothing.
#pragma once

#include "syntax/lexer.hpp"
#include "syntax/tree.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class Warnings {
public:
    explicit Warnings(SyntaxTree& tree) : tree_(tree) {}

    void noteFirstLine(const SourceFile& page);
    /// A name after `<` that was no tag there. `name` lies in the file's text; `scope` is the class around it, if any.
    void noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope);
    /// The lexer is at the token that ended the condition.
    void noteCondition(const Node& condition, const Lexer& lexer, bool isInHtmlTag);
    /// A definition named like a method of the constructor call that it stands in, but inside another block.
    void noteStrayHook(Position position, std::string_view name, std::string_view tag);
    /// Adds the warnings that need the whole tree.
    void finish();

private:
    struct HtmlTag {
        std::string_view name;
        Position position;
        const Scope* scope;
    };

    /// False once there are too many.
    bool add(Position position, std::string message, std::string suggestion);
    void findLateDefinitions();
    void findRawInput(const Definition& definition);

    SyntaxTree& tree_;
    std::vector<HtmlTag> htmlTags_;
};

} // namespace heitml
