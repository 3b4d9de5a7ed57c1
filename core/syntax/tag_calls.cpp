// Calls of user-defined tags, with heitml or HTML-style arguments.
#include "syntax/parser.hpp"

#include "output/context.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/web/references.hpp"

#include <algorithm>
#include <utility>

namespace heitml {
namespace {

/// Stored sessions know a variant by this label, so which arguments count must never change.
std::string_view firstString(const Node& call, bool isHtml) {
    for (const Node* argument : call.children()) {
        const Node& value = argument->kind == NodeKind::Keyword ? (*argument)[0] : *argument;
        if (value.kind == NodeKind::String)
            return value.text;
        const std::string_view name = argument->text;
        if (value.kind == NodeKind::Attribute && !isHtml && !startsWithIgnoringCase(name, "on") &&
            !equalsIgnoringCase(name, "style") && !equalsIgnoringCase(name, "href"))
            return value[0].text;
    }
    return {};
}

/// Whether an attribute of that name holds a script, a URL, a style or markup, and not plain text.
bool isEscapedAsCode(std::string_view name, const Rules& rules) {
    return advance(Context::startOf(Language::Html), concat("<a ", name, "="), rules).attribute != Attribute::Plain;
}

} // namespace

Node* Parser::parseTagCall(const Head& head) {
    const Definition& definition = **head.symbol;
    readClass(definition, state_.options);
    const Definition& callee = definition.callable != nullptr ? *definition.callable : definition;
    const std::size_t first = state_.pending.size();
    if (definition.isHtml || callee.isHtml) {
        parseHtmlArguments(head);
    } else {
        lexer_.seek(head.end);
        if (callee.isStartup)
            return parseStartup(head);
        expressions_.parseTagArguments();
        if (callee.isLibrary)
            markAuthoredCode(first);
    }
    Node* const call = state_.finishNode(NodeKind::Call, head.position, first);
    call->text = head.name;
    if (extents_ != nullptr)
        extents_->noteCall(lexer_.file(), definition, *call, lexer_.token().start);
    const bool isEmpty = endStatement();
    if (!callee.isEnvironment)
        return call;

    OpenBlock block{.name = head.name,
                    .position = head.position,
                    .isAutoClose = definition.isAutoClose || callee.isAutoClose,
                    .constructed = head.symbol,
                    .label = firstString(*call, definition.isHtml || callee.isHtml)};
    const TextMode outer = scanner_.mode;
    if (holdsCode(head.name))
        scanner_.mode = {TextMode::State::Script, '\0', head.name};
    Node* const content = isEmpty ? tree_.make(NodeKind::Block, head.position) : parseBlock(block);
    if (holdsCode(head.name))
        scanner_.mode = outer;
    if (!isEmpty)
        closeBlock(block);
    Node* const node = tree_.make(NodeKind::CallWithContent, head.position, {call, content});
    node->overrides = block.overrides;
    return node;
}

/// The library passes further parameters on as attributes, and a constant `onclick="go()"` must stay the author's code.
void Parser::markAuthoredCode(std::size_t firstArgument) {
    for (Node*& argument : std::span(state_.pending).subspan(firstArgument)) {
        const std::string_view name = argument->text;
        if (argument->kind != NodeKind::Keyword || (*argument)[0].kind != NodeKind::String ||
            !isEscapedAsCode(name, state_.options.rules))
            continue;
        std::string written = concat(name, "=\"");
        for (const char& character : (*argument)[0].text)
            written += character == '"' ? "&quot;" : character == '&' ? "&amp;" : std::string_view(&character, 1);
        Node* const value = tree_.makeNamed(NodeKind::Attribute, argument->position,
                                            tree_.arena.copyText(written + '"'), {argument->children()[0]});
        argument = tree_.makeNamed(NodeKind::Keyword, argument->position, name, {value});
    }
}

Node* Parser::parseCallEnv(const Head& head) {
    return tree_.make(NodeKind::CallWithContent, head.position, {expressions_.parseMethodTag(), parseContent(head)});
}

void Parser::parseHtmlArguments(const Head& head) {
    const std::string_view text = lexer_.text();
    const std::size_t first = state_.pending.size();
    std::size_t offset = head.end;
    for (;;) {
        const std::size_t start = skipBlank(text, offset);
        offset = std::min(text.find_first_of(" \t\f\r\n=/><;\"'", start), text.size());
        if (offset == start)
            break;
        const std::string_view name = text.substr(start, offset - start);
        Node* value = nullptr;
        if (const std::size_t sign = skipBlank(text, offset); lexer_.at(sign) == '=') {
            for (offset = sign + 1; isSpace(lexer_.at(offset));)
                ++offset;
            value = parseHtmlValue(head, name, offset);
        } else {
            value = tree_.makeNamed(NodeKind::String, lexer_.positionOf(start), name);
        }
        state_.pending.push_back(tree_.makeNamed(NodeKind::Keyword, lexer_.positionOf(start), name, {value}));
    }
    expressions_.rejectRepeatedKeywords(first);
    lexer_.seek(offset);
    if (!lexer_.atStatementEnd())
        lexer_.failExpecting(concat("an attribute of <", head.name, ">, which takes HTML-style parameters"));
}

/// Reads the value at `offset`, and moves `offset` past it.
Node* Parser::parseHtmlValue(const Head& head, std::string_view name, std::size_t& offset) {
    if (lexer_.at(offset) == '(') {
        lexer_.seek(offset + 1);
        Node* const value = expressions_.parseBracketed();
        offset = lexer_.token().end;
        return value;
    }
    const Position position = lexer_.positionOf(offset);
    const bool isQuoted = lexer_.at(offset) == '"' || lexer_.at(offset) == '\'';
    OpenBlock block{.name = name,
                    .position = position,
                    .stop = isQuoted                 ? lexer_.at(offset)
                            : head.isFirstInBrackets ? ' '
                                                     : ';'};
    const TextMode outer = std::exchange(scanner_.mode, {TextMode::State::AttributeValue});
    isInBrackets_ = false;
    textOffset_ = offset + (isQuoted ? 1 : 0);
    Node* const content = parseBlock(block);
    if (head_.kind != Head::Kind::EndOfText)
        failUnexpectedHead(nullptr);
    if (textOffset_ == lexer_.text().size())
        tree_.sources.failAt(position, concat("the value of ", quote(name), " is never closed"));
    offset = textOffset_ + (isQuoted ? 1 : 0);
    scanner_.mode = outer;
    isInBrackets_ = true;
    hasHead_ = false;
    noteStretch(offset, false, head.name);

    const auto parts = content->children();
    const bool hasDoubleQuote = std::any_of(parts.begin(), parts.end(), [](const Node* part) {
        return part->kind == NodeKind::Text && part->text.find('"') != std::string_view::npos;
    });
    const std::string_view delimiter = block.stop == '\'' || hasDoubleQuote ? "'" : "\"";
    const auto makeString = [&](std::string_view value) { return tree_.makeNamed(NodeKind::String, position, value); };
    if (parts.size() > 1 || (parts.size() == 1 && parts[0]->kind != NodeKind::Text)) {
        Node* const opener =
            makeCall("<attribute>", position, {makeString(head.name), makeString(name), makeString(delimiter)});
        return tree_.make(NodeKind::Collect, position, {opener, content});
    }
    const std::string_view written = parts.empty() ? std::string_view() : parts[0]->text;
    return tree_.makeNamed(NodeKind::Attribute, position,
                           tree_.arena.copyText(concat(name, "=", delimiter, written, delimiter)),
                           {makeString(tree_.arena.copyText(decodeReferences(written)))});
}

} // namespace heitml
