#include "syntax/checks/warnings.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/server_variables.hpp"
#include "syntax/builtin_tags.hpp"
#include "syntax/checks/flag_attributes.hpp"
#include "syntax/checks/outer_variables.hpp"
#include "syntax/checks/sql_text.hpp"
#include "syntax/checks/stale_state.hpp"
#include "syntax/checks/string_references.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace heitml {
namespace {

bool isVisitorVariable(std::string_view name) {
    const auto variable = findServerVariable(name);
    return variable == ServerVariable::Body || variable == ServerVariable::UserAgent ||
           startsWithIgnoringCase(name, "Srv_Http_") || equalsIgnoringCase(name, "Srv_Query_String") ||
           equalsIgnoringCase(name, "Srv_Path_Info");
}

/// Any other function may be the author's way to make the text harmless.
bool keepsMarkup(std::string_view function) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"default", "trim", "toupper", "tolower", "substring", "left", "right", "replace", "join", "split"});
    return std::any_of(names.begin(), names.end(),
                       [&](std::string_view name) { return equalsIgnoringCase(function, name); });
}

/// Whether the value may hold a visitor's text as it was sent. `holdsInput` says so of each variable.
bool isInput(const Node& value, const std::vector<bool>& holdsInput) {
    for (std::vector<const Node*> pending{&value}; !pending.empty();) {
        const Node& node = *pending.back();
        pending.pop_back();
        if ((node.kind == NodeKind::Global && equalsIgnoringCase(node.text, "ff")) ||
            (node.kind == NodeKind::Call && equalsIgnoringCase(node.text, "cookie")) ||
            (node.kind == NodeKind::ServerVariable && isVisitorVariable(node.text)) ||
            (node.kind == NodeKind::Variable && holdsInput[node.slot]))
            return true;
        if (node.kind == NodeKind::Field || node.kind == NodeKind::Index || node.kind == NodeKind::Keyword)
            pending.push_back(&node[0]);
        else if (node.kind == NodeKind::Conditional)
            pending.insert(pending.end(), {&node[1], &node[2]});
        else if (node.kind == NodeKind::Array || node.kind == NodeKind::Record ||
                 (node.kind == NodeKind::Arithmetic && node.operation == Operator::Add) ||
                 (node.kind == NodeKind::Call && keepsMarkup(node.text)))
            pending.insert(pending.end(), node.children().begin(), node.children().end());
    }
    return false;
}

bool printsAsIs(const Node& node) {
    const Node* const format = node.kind == NodeKind::Print ? node.optional(1) : nullptr;
    return format != nullptr && format->kind == NodeKind::String && format->text == "A";
}

} // namespace

void Warnings::noteFirstLine(const SourceFile& page) {
    if (page.start == 0)
        return;
    if (page.hadByteOrderMark)
        tree_.warn(page.base, "a byte-order mark (BOM) stands before #!, so the kernel will not run this file",
                   "save it as UTF-8 without a BOM");
    if (const std::size_t end = page.text.find('\r'); end < page.start)
        tree_.warn(page.base + static_cast<Position>(end),
                   concat("the #! line ends in ", page.text[page.start - 1] == '\n' ? "CRLF" : "CR",
                          ", so the kernel will not run this file"),
                   "save it with LF line ends");
}

void Warnings::noteHtmlTag(const SourceFile& file, std::string_view name, const Scope* scope) {
    const auto offset = static_cast<std::size_t>(name.data() - file.text.data());
    if (file.isLibrary || file.text[offset - 1] != '<')
        return;
    const Position position = file.base + static_cast<Position>(offset);
    const std::string lower = lowerCase(name);
    if (const BuiltinTag* const builtin = findBuiltinTag(lower);
        builtin != nullptr && builtin->standing != BuiltinTag::Standing::LibraryOnly)
        tree_.warn(position,
                   concat("<", name, "> is sent as HTML, because built-in tags are lower case, not upper case"),
                   concat("write <", lower, ">, or <\\", name, "> if HTML is meant"));
    else
        htmlTags_.push_back({name, position, scope});
}

void Warnings::noteGreater(const Lexer& lexer) {
    tree_.warn(
        lexer.position(), "this '>' ends the tag, and compares nothing",
        concat("write ", lexer.at(lexer.token().end) == '=' ? "&ge" : "&gt", ", or put the comparison in parentheses"));
}

void Warnings::noteQuotedArgument(const Lexer& lexer) {
    const Token& token = lexer.token();
    const std::string_view written = lexer.text().substr(token.start, token.end - token.start);
    const std::size_t start = written.find("<?");
    const std::string_view rest = start == std::string_view::npos ? "" : written.substr(start + 2);
    if (rest.find('>') != std::string_view::npos && !rest.starts_with("xml") && !rest.starts_with("php"))
        tree_.warn(lexer.positionOf(token.start + start), "<? ...> inside a string stays text, and prints no value",
                   R"(join the value with +, as in "Order " + number, or write &lt;? if the text is meant)");
}

void Warnings::noteStrayHook(Position position, std::string_view name, std::string_view tag) {
    tree_.warn(position, concat(quote(name), " does not stand directly in <", tag, ">, so it overrides nothing"),
               "move the definition out, and put the condition inside it");
}

void Warnings::finish() {
    findLateDefinitions();
    for (const Definition* definition : tree_.definitions) {
        findRawInput(*definition);
        findPrintedFlags(tree_, *definition);
        findMisreadReferences(tree_, *definition);
    }
    findOuterVariables(tree_, options_);
    findStaleState(tree_);
}

void Warnings::findLateDefinitions() {
    std::set<const Scope::Symbol*> reported;
    NameMap<bool> explained;
    for (const HtmlTag& tag : htmlTags_) {
        const Scope::Symbol* symbol = tag.scope != nullptr ? tag.scope->find(tag.name) : nullptr;
        symbol = symbol != nullptr ? symbol : tree_.findTopLevel(tag.name, false);
        if (symbol == nullptr && explained.emplace(tag.name, true).second)
            explainUndefined(tag);
        if (symbol == nullptr || !reported.insert(symbol).second)
            continue;
        if (Error* const warning = tree_.warn(
                tag.position, concat("<", tag.name, "> is used before its definition, so it is sent as HTML"),
                concat("move the definition up, or write <\\", tag.name, "> if HTML is meant")))
            warning->notes.push_back({"defined here", tree_.sources.locate((*symbol)->position)});
    }
}

void Warnings::explainUndefined(const HtmlTag& tag) {
    if (options_.loader == nullptr || tag.name.starts_with('_'))
        return;
    tree_.arena.spend(10000);
    if (const std::string_view file = options_.loader->libraryFileOf(tag.name); !file.empty())
        tree_.warn(tag.position, concat("<", tag.name, "> is not defined, so it is sent as HTML"),
                   concat("add <include ", releasedFileOf(tag.name).empty() ? file : releasedFileOf(tag.name), ">"));
}

/// Follows variables in the order of the text, which is right for all but loops and branches.
void Warnings::findRawInput(const Definition& definition) {
    std::vector<bool> holdsInput;
    for (const std::string_view name : definition.variables)
        holdsInput.push_back(equalsIgnoringCase(name, "SrvRoute"));
    forEachNode(definition.body, [&](const Node& node) {
        if ((node.kind == NodeKind::Assign || node.kind == NodeKind::ForIn) && node[0].kind == NodeKind::Variable)
            holdsInput[node[0].slot] =
                isInput(node[1], holdsInput) || (node.operation == Operator::Add && holdsInput[node[0].slot]);
        else if (printsAsIs(node) && isInput(node[0], holdsInput))
            tree_.warn(node.position,
                       "form input is printed as html, so a visitor can put markup, scripts or SQL there",
                       "leave out the format: the value is then escaped for its place");
        else if (node.kind == NodeKind::RunSource && isInput(node[0], holdsInput))
            tree_.warn(node.position, "form input is run as heitml, so a visitor can run code on the server", {});
        else if (options_.usesSqlite && SqlText::isStatement(node))
            findTextComparisons(node, holdsInput);
    });
}

void Warnings::findTextComparisons(const Node& statement, const std::vector<bool>& holdsInput) {
    const SqlText sql(statement);
    for (const SqlText::Value& value : sql.values())
        if (!printsAsIs(*value.print) && isInput((*value.print)[0], holdsInput) && sql.isComparedWithNumber(value))
            tree_.warn(
                value.print->position,
                "form input is text, and SQLite sorts all text above all numbers, so this comparison ignores its value",
                "convert it, as in integer(ff.n) or real(ff.n); string(ff.n) says that text is meant");
}

} // namespace heitml
