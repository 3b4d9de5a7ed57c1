// if, while, for, forin and try.
#include "syntax/parser.hpp"

#include "syntax/warnings.hpp"

namespace heitml {

Node* Parser::parseCondition() {
    Node* const condition = expressions_.parseValue();
    condition->endsAtGreater = lexer_.is(TokenKind::Close);
    if (state_.warnings != nullptr)
        state_.warnings->noteCondition(*condition, lexer_, scanner_.mode.state != TextMode::State::Markup);
    return condition;
}

Node* Parser::parseIf(const Head& head) {
    const std::size_t first = state_.pending.size();
    const TextMode modeBefore = scanner_.mode;
    OpenBlock block{head.name, head.position};
    const auto parseBranch = [&] {
        scanner_.mode = modeBefore;
        Node* const branch = parseBlock(block);
        state_.pending.push_back(branch);
    };
    do {
        Node* const condition = parseCondition();
        state_.pending.push_back(condition);
        endStatement();
        parseBranch();
    } while (acceptSection(Tag::ElsIf));
    if (acceptSection(Tag::Else))
        parseBranch();
    closeBlock(block);
    return state_.finishNode(NodeKind::If, head.position, first);
}

Node* Parser::parseWhile(const Head& head) {
    return tree_.make(NodeKind::While, head.position, {parseCondition(), parseContent(head)});
}

Node* Parser::parseFor(const Head& head) {
    Node* const variable = expressions_.parseVariable();
    lexer_.expect(TokenKind::Assign, "'=' and the first value, as in <for i=1 to=10>");
    Node* const from = expressions_.parseListItem();
    Node* to = nullptr;
    Node* step = nullptr;
    while (lexer_.accept(TokenKind::Comma) || !lexer_.atStatementEnd()) {
        Node*& option = lexer_.isWord("step") ? step : to;
        if (option != nullptr || !(lexer_.isWord("to") || lexer_.isWord("step")) ||
            expressions_.acceptKeyword().empty())
            lexer_.failExpecting(to == nullptr ? "to=" : "step= or the end of the tag");
        option = expressions_.parseListItem();
    }
    if (to == nullptr)
        lexer_.failExpecting("to=");
    return finishLoop(head, NodeKind::For, {variable, from, to, step});
}

Node* Parser::parseForIn(const Head& head) {
    Node* const variable = expressions_.parseVariable();
    lexer_.accept(TokenKind::Comma);
    Node* const object = expressions_.parseListItem();
    Node* name = nullptr;
    Node* index = nullptr;
    while (lexer_.accept(TokenKind::Comma) || !lexer_.atStatementEnd()) {
        Node*& option = lexer_.isWord("name") ? name : index;
        if (option != nullptr || !(lexer_.isWord("name") || lexer_.isWord("index")) ||
            expressions_.acceptKeyword().empty())
            lexer_.failExpecting("name=, index= or the end of the tag", "the form is <forin value object>");
        option = expressions_.parseVariable();
    }
    return finishLoop(head, NodeKind::ForIn, {variable, object, name, index});
}

Node* Parser::finishLoop(const Head& head, NodeKind kind, std::initializer_list<Node*> header) {
    Node* body = tree_.make(NodeKind::Block, head.position);
    Node* separator = nullptr;
    if (!endStatement()) {
        OpenBlock block{head.name, head.position};
        body = parseBlock(block);
        if (acceptSection(Tag::ForSep))
            separator = parseBlock(block);
        closeBlock(block);
    }
    const std::size_t first = state_.pending.size();
    state_.pending.insert(state_.pending.end(), header);
    state_.pending.insert(state_.pending.end(), {body, separator});
    return state_.finishNode(kind, head.position, first);
}

Node* Parser::parseTry(const Head& head) {
    endStatement();
    const TextMode modeBefore = scanner_.mode;
    OpenBlock block{head.name, head.position};
    Node* const attempt = parseBlock(block);
    Node* variable = nullptr;
    Node* handler = tree_.make(NodeKind::Block, head.position);
    if (acceptSection(Tag::Catch)) {
        variable = lexer_.atStatementEnd() ? nullptr : expressions_.parseVariable();
        endStatement();
        const TextMode modeAfter = std::exchange(scanner_.mode, modeBefore);
        handler = parseBlock(block);
        scanner_.mode = modeAfter;
    }
    closeBlock(block);
    return tree_.make(NodeKind::Try, head.position, {attempt, variable, handler});
}

} // namespace heitml
