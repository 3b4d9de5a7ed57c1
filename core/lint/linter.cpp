#include "lint/linter.hpp"

#include "lint/edition3_changes.hpp"
#include "lint/flag_attributes.hpp"
#include "lint/input.hpp"
#include "lint/output_review.hpp"
#include "lint/stale_state.hpp"
#include "lint/string_references.hpp"
#include "lint/time_formats.hpp"
#include "lint/variables.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <utility>

namespace heitml {

void Linter::finish(const ParseOptions& parsing) {
    const SyntaxTree& tree = report_.tree;
    checkFirstLine(tree.sources.fileAt(0));
    findTagsSentAsHtml(report_, htmlTags_, parsing);
    findFalseHooks(report_, ownFunctions_);
    for (const Definition* definition : tree.definitions) {
        if (definition->isLibrary || definition->body == nullptr)
            continue;
        findMisusedInput(report_, *definition, options_.usesSqlite);
        findPrintedFlags(report_, *definition);
        findMisreadReferences(report_, *definition);
        findForeignTimeFormats(report_, *definition);
        findStaleState(report_, *definition);
        if (report_.listsChanges())
            listChangesOfEdition3(report_, *definition);
    }
    findUnusedResults(report_, parsing);
    checkVariables(report_, parsing);
    reviewOutput(report_, options_.isClassic);
}

void Linter::checkFirstLine(const SourceFile& page) {
    if (page.start == 0)
        return;
    if (page.hadByteOrderMark)
        report_.warn(Check::FirstLine, page.base,
                     "a byte-order mark (BOM) stands before #!, so the kernel will not run this file",
                     "save it as UTF-8 without a BOM");
    if (const std::size_t end = page.text.find('\r'); end < page.start)
        report_.warn(Check::FirstLine, page.base + static_cast<Position>(end),
                     concat("the #! line ends in ", page.text[page.start - 1] == '\n' ? "CRLF" : "CR",
                            ", so the kernel will not run this file"),
                     "save it with LF line ends");
}

TextObserver& Linter::watch(const SourceFile& file) {
    report_.readSilences(file);
    return watchers_.emplace_back(report_, file);
}

void Linter::noteStrayByte(Position position, std::string message, std::string suggestion) {
    report_.warn(Check::StrayByte, position, message, std::move(suggestion));
}

void Linter::noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope) {
    const auto offset = static_cast<std::size_t>(name.data() - file.text.data());
    if (!file.isLibrary && file.text[offset - 1] == '<')
        htmlTags_.push_back({name, file.base + static_cast<Position>(offset), scope});
}

void Linter::noteUnknownTag(Position position, Error error) {
    std::erase_if(htmlTags_, [&](const HtmlTag& tag) { return tag.position == position; });
    report_.tree.warnings.push_back(std::move(error));
}

void Linter::noteGreater(const Lexer& lexer) {
    const bool hasEqualSign = lexer.at(lexer.token().end) == '=';
    report_.warn(Check::GreaterSign, lexer.position(), "this '>' ends the tag, and compares nothing",
                 report_.tree.rules.spacedGreaterCompares
                     ? "to compare, put a blank on each side of it, and both operands on its line"
                     : concat("write ", hasEqualSign ? "&ge" : "&gt", ", or put the comparison in parentheses"));
}

void Linter::noteEndAfterValue(const Lexer& lexer) {
    // Each level of an expression ends at the same sign.
    if (standsBetweenBlanks(lexer.text(), lexer.token().start) &&
        std::exchange(latestEnd_, lexer.position()) != lexer.position())
        report_.change(&Rules::spacedGreaterCompares, lexer.position(), "this '>' compares, and no longer ends the tag",
                       "take out the blank before it");
}

void Linter::noteQuotedArgument(const Lexer& lexer) {
    const Token& token = lexer.token();
    const std::string_view written = lexer.text().substr(token.start, token.end - token.start);
    const std::size_t start = written.find("<?");
    const std::string_view rest = start == std::string_view::npos ? "" : written.substr(start + 2);
    if (rest.find('>') != std::string_view::npos && !rest.starts_with("xml") && !rest.starts_with("php"))
        report_.warn(Check::PrintInString, lexer.positionOf(token.start + start),
                     "<? ...> inside a string stays text, and prints no value",
                     R"(join the value with +, as in "Order " + number, or write &lt;? if the text is meant)");
}

void Linter::noteStrayHook(Position position, std::string_view name, std::string_view tag) {
    report_.warn(Check::NoHook, position,
                 concat(quote(name), " does not stand directly in <", tag, ">, so it overrides nothing"),
                 "move the definition out, and put the condition inside it");
}

void Linter::noteOwnFunction(const Definition& definition, const Definition& called) {
    ownFunctions_.push_back({&definition, &called});
}

} // namespace heitml
