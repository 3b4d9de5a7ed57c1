// Looks for likely slips in source that is valid. It exists only while a page is checked, so requests pay nothing.
#pragma once

#include "syntax/checks/dropped_text.hpp"
#include "syntax/lexer.hpp"
#include "syntax/parse.hpp"
#include "syntax/tree.hpp"

#include <list>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class Warnings {
public:
    Warnings(SyntaxTree& tree, const ParseOptions& options) : tree_(tree), options_(options) {}

    TextObserver& watch(const SourceFile& file) { return watchers_.emplace_back(tree_, file, options_.listsChanges); }
    void noteFirstLine(const SourceFile& page);
    /// A name after `<` that was no tag there. `name` lies in the file's text; `scope` is the class around it, if any.
    void noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope);
    /// The lexer is at a `>` that was probably meant to compare.
    void noteGreater(const Lexer& lexer);
    /// The lexer is at a string that starts an argument of a tag.
    void noteQuotedArgument(const Lexer& lexer);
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

    void findLateDefinitions();
    void explainUndefined(const HtmlTag& tag);
    void findRawInput(const Definition& definition);
    void findTextComparisons(const Node& statement, const std::vector<bool>& holdsInput);

    SyntaxTree& tree_;
    const ParseOptions& options_;
    std::list<DroppedText> watchers_;
    std::vector<HtmlTag> htmlTags_;
};

} // namespace heitml
