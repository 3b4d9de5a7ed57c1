// Looks for likely slips in source that is valid. It exists only while a page is checked, so requests pay nothing.
#pragma once

#include "lint/dropped_text.hpp"
#include "lint/hooks.hpp"
#include "lint/report.hpp"
#include "lint/tags.hpp"
#include "syntax/parse.hpp"
#include "syntax/source_observer.hpp"

#include <list>
#include <optional>
#include <vector>

namespace heitml {

struct LintOptions {
    bool isClassic = false;
    bool usesSqlite = false;
    /// See Report.
    std::optional<Rules> movingTo{};
};

class Linter final : public SourceObserver {
public:
    Linter(SyntaxTree& tree, const LintOptions& options) : report_(tree, options.movingTo), options_(options) {}

    /// Runs the checks that need the whole tree, which was parsed with these options.
    void finish(const ParseOptions& parsing);

private:
    TextObserver& watch(const SourceFile& file) override;
    void noteStrayByte(Position position, std::string message, std::string suggestion) override;
    void noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope) override;
    void noteUnknownTag(Position position, Error error) override;
    void noteGreater(const Lexer& lexer) override;
    void noteEndAfterValue(const Lexer& lexer) override;
    void noteQuotedArgument(const Lexer& lexer) override;
    void noteStrayHook(Position position, std::string_view name, std::string_view tag) override;
    void noteOwnFunction(const Definition& definition, const Definition& called) override;

    void checkFirstLine(const SourceFile& page);

    Report report_;
    const LintOptions options_;
    std::list<DroppedText> watchers_;
    std::vector<HtmlTag> htmlTags_;
    std::vector<OwnFunction> ownFunctions_;
    Position latestEnd_ = 0;
};

} // namespace heitml
