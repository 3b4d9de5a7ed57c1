#include "syntax/warnings.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/server_variables.hpp"
#include "syntax/builtin_tags.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

namespace heitml {
namespace {

constexpr std::size_t mostWarnings = 100;

/// The outermost tags of the library's files.
constexpr auto libraryTags =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"sesform", "sesform.hei"},
                                                                  {"mailform", "mform.hei"},
                                                                  {"sessionForm", "sesfield.hei"},
                                                                  {"stdpage", "stdlay.hei"},
                                                                  {"counter", "cocounter.hei"}});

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
        else if ((node.kind == NodeKind::Arithmetic && node.operation == Operator::Add) ||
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

bool Warnings::add(Position position, std::string message, std::string suggestion) {
    if (tree_.warnings.size() == mostWarnings || tree_.sources.fileAt(position).isLibrary)
        return false;
    Error& warning = tree_.warnings.emplace_back();
    warning.message = std::move(message);
    warning.suggestion = std::move(suggestion);
    warning.isWarning = true;
    tree_.sources.place(warning, position);
    return true;
}

void Warnings::noteFirstLine(const SourceFile& page) {
    if (page.start == 0)
        return;
    if (page.hadByteOrderMark)
        add(page.base, "a byte-order mark (BOM) stands before #!, so the kernel will not run this file",
            "save it as UTF-8 without a BOM");
    if (const std::size_t end = page.text.find('\r'); end < page.start)
        add(page.base + static_cast<Position>(end),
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
        add(position, concat("<", name, "> is sent as HTML, because built-in tags are lower case, not upper case"),
            concat("write <", lower, ">, or <\\", name, "> if HTML is meant"));
    else
        htmlTags_.push_back({name, position, scope});
}

void Warnings::noteCondition(const Node& condition, const Lexer& lexer, bool isInHtmlTag) {
    const Node* last = &condition;
    while (last->kind == NodeKind::And || last->kind == NodeKind::Or)
        last = &(*last)[1];
    if (!lexer.is(TokenKind::Close) || last->kind == NodeKind::Comparison || last->kind == NodeKind::Not)
        return;
    const Token& close = lexer.token();
    const std::size_t end = lexer.text().find_first_of("<>\r\n", close.end);
    if (lexer.at(end) != '>')
        return;
    // Text may hold a `>` too. Without a blank before the first one, only a single operand looks like a comparison.
    const std::string_view operand = lexer.text().substr(close.end, end - close.end);
    const bool isOneWord = !isInHtmlTag && std::none_of(operand.begin(), operand.end(), isSpace) &&
                           !operand.ends_with('-') && !operand.ends_with('=');
    if (!trimSpace(operand).empty() && (close.followsSpace || isOneWord))
        add(lexer.position(), "this '>' ends the tag, and compares nothing",
            concat("write ", operand.starts_with('=') ? "&ge" : "&gt", ", or put the comparison in parentheses"));
}

void Warnings::noteStrayHook(Position position, std::string_view name, std::string_view tag) {
    add(position, concat(quote(name), " does not stand directly in <", tag, ">, so it overrides nothing"),
        "move the definition out, and put the condition inside it");
}

void Warnings::finish() {
    findLateDefinitions();
    for (const Definition* definition : tree_.definitions)
        findRawInput(*definition);
}

void Warnings::findLateDefinitions() {
    std::set<const Scope::Symbol*> reported;
    for (const HtmlTag& tag : htmlTags_) {
        const Scope::Symbol* symbol = tag.scope != nullptr ? tag.scope->find(tag.name) : nullptr;
        symbol = symbol != nullptr ? symbol : tree_.findTopLevel(tag.name, false);
        if (symbol != nullptr && reported.insert(symbol).second &&
            add(tag.position, concat("<", tag.name, "> is used before its definition, so it is sent as HTML"),
                concat("move the definition up, or write <\\", tag.name, "> if HTML is meant")))
            tree_.warnings.back().notes.push_back({"defined here", tree_.sources.locate((*symbol)->position)});
        for (const auto& [name, file] : libraryTags)
            if (symbol == nullptr && equalsIgnoringCase(tag.name, name))
                add(tag.position, concat("<", tag.name, "> is not defined, so it is sent as HTML"),
                    concat("add <include ", file, ">"));
    }
}

/// Follows variables in the order of the text, which is right for all but loops and branches.
void Warnings::findRawInput(const Definition& definition) {
    std::vector<bool> holdsInput(definition.variables.size());
    for (std::vector<const Node*> pending{definition.body}; !pending.empty();) {
        const Node* const node = pending.back();
        pending.pop_back();
        if (node == nullptr)
            continue;
        if ((node->kind == NodeKind::Assign || node->kind == NodeKind::ForIn) && (*node)[0].kind == NodeKind::Variable)
            holdsInput[(*node)[0].slot] = isInput((*node)[1], holdsInput);
        else if (printsAsIs(*node) && isInput((*node)[0], holdsInput))
            add(node->position, "form input is printed as html, so a visitor can put markup, scripts or SQL there",
                "leave out the format: the value is then escaped for its place");
        else if (node->kind == NodeKind::RunSource && isInput((*node)[0], holdsInput))
            add(node->position, "form input is run as heitml, so a visitor can run code on the server", {});
        pending.insert(pending.end(), node->children().rbegin(), node->children().rend());
    }
}

} // namespace heitml
