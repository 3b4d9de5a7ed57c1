// The tags that the engine carries out: assign, the database tags, mail, shell, writefile and session. Each becomes a
// call of a built-in function named after it. For a tag with content, that call starts a collector for the text.
#include "syntax/parser.hpp"

#include "support/concat.hpp"

#include <array>
#include <utility>

namespace heitml {

Node* Parser::parseEngineCall(const Head& head, std::string_view function) {
    const std::size_t first = state_.pending.size();
    expressions_.parseTagArguments();
    Node* const call = state_.finishNode(NodeKind::Call, head.position, first);
    call->text = function;
    return call;
}

Node* Parser::parseCollected(const Head& head, Node* opener, TextMode mode) {
    return tree_.make(NodeKind::Collect, head.position, {opener, parseContent(head, mode)});
}

/// A mail or a file, which need not be HTML.
Node* Parser::parseDocument(const Head& head, std::string_view function) {
    const bool wasOutsideHtml = std::exchange(state_.isOutsideHtml, true);
    Node* const document = parseCollected(head, parseEngineCall(head, function));
    state_.isOutsideHtml = wasOutsideHtml;
    return document;
}

Node* Parser::parseAssign(const Head& head) {
    Node* const place = expressions_.parsePlace();
    const bool isHtml = lexer_.isWord("html") && lexer_.accept(TokenKind::Name);
    return expressions_.makeAssignment(place,
                                       parseCollected(head, makeCall(isHtml ? "<html>" : "<text>", head.position)));
}

Node* Parser::parseQuery(const Head& head) {
    constexpr auto sectionCount = static_cast<std::size_t>(QuerySection::Count);
    std::array<Node*, 2 + sectionCount> children{expressions_.parsePlace()};
    endStatement();
    OpenBlock block{head.name, head.position};
    const TextMode outer = std::exchange(scanner_.mode, {TextMode::State::Sql});
    children[1] =
        tree_.make(NodeKind::Collect, head.position, {makeCall("<dbquery>", head.position), parseBlock(block)});
    while (head_.kind == Head::Kind::Builtin && head_.tag >= Tag::DbTop) {
        Node*& section = children[2 + static_cast<std::size_t>(head_.tag) - static_cast<std::size_t>(Tag::DbTop)];
        if (section != nullptr)
            tree_.sources.failAt(head_.position, concat("this <dbquery> already has a <", head_.name, "> section"));
        acceptSection(head_.tag);
        scanner_.mode = outer;
        section = parseBlock(block);
    }
    closeBlock(block);
    scanner_.mode = outer;
    return tree_.make(NodeKind::Query, head.position, children);
}

/// The collector gives the rows and then the names of the columns.
Node* Parser::parseList(const Head& head) {
    Node* const place = expressions_.parsePlace();
    Node* const result = parseCollected(head, makeCall("<dblist>", head.position), {TextMode::State::Sql});
    Node* const first = tree_.make(NodeKind::Integer, head.position);
    first->integer = 0;
    return expressions_.makeAssignment(place, tree_.make(NodeKind::Index, head.position, {result, first}));
}

Node* Parser::parseUpdate(const Head& head) {
    Node* const place = lexer_.atStatementEnd() ? nullptr : expressions_.parsePlace();
    Node* const update = parseCollected(head, makeCall("<dbupdate>", head.position), {TextMode::State::Sql});
    return place == nullptr ? update : expressions_.makeAssignment(place, update);
}

/// The collector gives an object with `output` and `status`, which is taken apart here.
Node* Parser::parseShell(const Head& head) {
    std::array options{NamedOption{"output", &ExpressionParser::parsePlace},
                       NamedOption{"status", &ExpressionParser::parsePlace},
                       NamedOption{"input", &ExpressionParser::parseListItem}};
    parseOptions(options);
    Node* const output = options[0].value;
    Node* const status = options[1].value;
    Node* const input = options[2].value;
    Node* const mayFail = tree_.make(status != nullptr ? NodeKind::True : NodeKind::False, head.position);
    Node* const result = expressions_.makeVariable("<shell>", head.position);
    const auto field = [&](std::string_view name) {
        return tree_.makeNamed(NodeKind::Field, head.position, name, {result});
    };
    Node* const opener =
        input == nullptr ? makeCall("<shell>", head.position, {mayFail})
                         : makeCall("<shell>", head.position,
                                    {mayFail, tree_.makeNamed(NodeKind::Keyword, input->position, "input", {input})});
    Node* const run = parseCollected(head, opener, {TextMode::State::Shell});
    return tree_.make(NodeKind::Block, head.position,
                      {expressions_.makeAssignment(result, run),
                       status != nullptr ? expressions_.makeAssignment(status, field("status"))
                                         : tree_.make(NodeKind::Block, head.position),
                       output != nullptr ? expressions_.makeAssignment(output, field("output"))
                                         : tree_.make(NodeKind::Print, head.position, {field("output"), nullptr})});
}

Node* Parser::parseSession(const Head& head) {
    tree_.hasSessionTag = true;
    ++state_.entanglements;
    Node* const call = parseEngineCall(head, "<session>");
    endStatement();
    return tree_.make(NodeKind::Block, head.position,
                      {call, tree_.makeNamed(NodeKind::LibraryHook, head.position, "_onsession")});
}

} // namespace heitml
