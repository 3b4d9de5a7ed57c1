// Expressions and argument lists, by precedence climbing.
#pragma once

#include "syntax/lexer.hpp"
#include "syntax/parse_state.hpp"

#include <string_view>

namespace heitml {

class ExpressionParser {
public:
    ExpressionParser(Lexer& lexer, ParseState& state, const Rules& rules)
        : lexer_(lexer), state_(state), tree_(state.tree), rules_(rules) {}

    /// That of `let` or `return`, or one that is a statement. With `=` and `,`.
    Node* parseStatement();
    /// That of `<? >`.
    Node* parsePrinted();
    /// Without `=` and `,`.
    Node* parseValue();
    /// A value that another may follow after a blank, so `o.m (x)` is two.
    Node* parseListItem();
    /// A list item that also ends before ` *name`.
    Node* parseDefault();
    /// What follows a `(`. The `)` stays the current token.
    Node* parseBracketed();
    /// Something that can be assigned.
    Node* parsePlace();
    Node* parseVariable();
    /// `o.m` or `super.m` and the arguments after it, for `callenv`.
    Node* parseMethodTag();

    /// Adds a tag's arguments to the pending children: up to the statement's end, in parentheses or not.
    void parseTagArguments();
    /// Takes `name=` if it stands here, and gives the name.
    std::string_view acceptKeyword();
    void rejectRepeatedKeywords(std::size_t first) const;

    Node* makeVariable(std::string_view name, Position position);
    Node* makeAssignment(Node* place, Node* value);
    /// For a parser that goes on after a failure.
    void reset() { surroundings_ = {}; }
    /// The offset of the latest `>` that compared only because it stands between blanks, or 0.
    [[nodiscard]] std::size_t latestSpacedGreater() const { return latestSpacedGreater_; }

private:
    struct Surroundings {
        bool isBracketed = false;
        bool isListItem = false;
        bool isDefault = false;
        bool allowsChoice = false;
    };

    Node* parseIn(Surroundings surroundings, Node* (ExpressionParser::*parser)());
    Node* parseFull();
    Node* parseAssignment();
    Node* parseAppend(Node* list);
    Node* parseFallback(Node* value, Position position);
    Node* parseConditional(Node* condition);
    Node* parseBinary(int lowestLevel);
    Node* parseUnary();
    Node* parsePostfix();
    Node* parsePrimary();
    Node* parseLiteral(NodeKind kind, TokenKind closer);
    Node* parseField();
    void rejectRepeatedFields(std::size_t first) const;
    Node* parseNumber(bool isNegative, Position position);
    Node* parseName();
    Node* parseSuper(bool asTag);
    Node* parseCall(NodeKind kind, Position position, std::string_view name, std::initializer_list<Node*> leading,
                    bool asTag = false);
    void parseArguments(bool isBracketed);
    void parseBracketedArguments();
    [[nodiscard]] TokenKind binaryOperatorHere() const;
    [[nodiscard]] bool parenthesesEndStatement() const;
    [[nodiscard]] bool opensMethodArguments() const;
    [[nodiscard]] bool atSuper() const;
    [[nodiscard]] bool atAppend() const;
    void requirePlace(const Node& node) const;

    Lexer& lexer_;
    ParseState& state_;
    SyntaxTree& tree_;
    const Rules& rules_;
    Surroundings surroundings_;
    std::size_t latestSpacedGreater_ = 0;
};

} // namespace heitml
