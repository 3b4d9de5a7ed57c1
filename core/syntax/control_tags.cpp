// if, while, for, forin and try.
#include "syntax/parser.hpp"

#include "syntax/greater_sign.hpp"
#include "syntax/source_observer.hpp"

#include <array>
#include <utility>

namespace heitml {

Node* Parser::parseCondition() {
    Node* const condition = noteEnd(expressions_.parseValue());
    condition->endsAtGreater = looksLikeComparison(*condition, lexer_, *state_.variables, scanner_.mode);
    return condition;
}

/// The lexer is at the token that ended the expression.
Node* Parser::noteEnd(Node* expression) {
    const bool isWorthLooking = state_.observer != nullptr || lexer_.token().followsSpace;
    if (!isWorthLooking || !looksLikeComparison(*expression, lexer_, *state_.variables, scanner_.mode))
        return expression;
    if (!head_.isFirstInBrackets)
        doubtfulGreater_ = lexer_.position();
    if (state_.observer != nullptr)
        state_.observer->noteGreater(lexer_);
    return expression;
}

bool Parser::isInLoop() const {
    for (const OpenBlock* open = innermost_; open != nullptr && !open->acceptsModifiers; open = open->outer)
        if (open->stop == '\0' && (open->name == "for" || open->name == "forin" || open->name == "while"))
            return true;
    return false;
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
    if (acceptSection(Tag::Else)) {
        elseIf_ = lexer_.isWord("if") ? lexer_.position() : elseIf_;
        parseBranch();
    }
    closeBlock(block);
    return state_.finishNode(NodeKind::If, head.position, first);
}

Node* Parser::parseWhile(const Head& head) {
    return tree_.make(NodeKind::While, head.position, {parseCondition(), parseContent(head)});
}

Node* Parser::parseFor(const Head& head) {
    if (lexer_.is(TokenKind::OpenParenthesis))
        lexer_.failExpecting("a variable's name", "write <for i=1 to=10> to count, or <forin item list> for a list");
    Node* const variable = expressions_.parseVariable();
    if (lexer_.isWord("of") || lexer_.isWord("in") || lexer_.isWord("as"))
        lexer_.failExpecting("'=' and the first value", "for a list, write <forin item list>…</forin>");
    lexer_.expect(TokenKind::Assign, "'=' and the first value, as in <for i=1 to=10>");
    Node* const from = expressions_.parseListItem();
    std::array options{NamedOption{"to", &ExpressionParser::parseListItem, true},
                       NamedOption{"step", &ExpressionParser::parseListItem}};
    parseOptions(options);
    return finishLoop(head, NodeKind::For, {variable, from, options[0].value, options[1].value});
}

Node* Parser::parseForIn(const Head& head) {
    Node* const variable = expressions_.parseVariable();
    lexer_.accept(TokenKind::Comma);
    Node* const object = expressions_.parseListItem();
    std::array options{NamedOption{"name", &ExpressionParser::parseVariable},
                       NamedOption{"index", &ExpressionParser::parseVariable}};
    parseOptions(options, "the form is <forin value object>");
    return finishLoop(head, NodeKind::ForIn, {variable, object, options[0].value, options[1].value});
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
