#include "syntax/expression_parser.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "support/web/server_variables.hpp"
#include "syntax/source_observer.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <set>
#include <utility>

namespace heitml {
namespace {

struct BinaryOperator {
    int level = 0; ///< 0 for a token that is no operator.
    NodeKind kind = NodeKind::Arithmetic;
    Operator operation = Operator::Add;
};

/// Above the comparisons, so that `ff.mode ?? "list" == "edit"` compares the mode.
constexpr int fallbackLevel = 5;

BinaryOperator binaryOperator(TokenKind token) {
    switch (token) {
    case TokenKind::Or:
        return {1, NodeKind::Or};
    case TokenKind::And:
        return {2, NodeKind::And};
    case TokenKind::Equal:
        return {3, NodeKind::Comparison, Operator::Equal};
    case TokenKind::NotEqual:
        return {3, NodeKind::Comparison, Operator::NotEqual};
    case TokenKind::Less:
        return {4, NodeKind::Comparison, Operator::Less};
    case TokenKind::LessOrEqual:
        return {4, NodeKind::Comparison, Operator::LessOrEqual};
    case TokenKind::Greater:
        return {4, NodeKind::Comparison, Operator::Greater};
    case TokenKind::GreaterOrEqual:
        return {4, NodeKind::Comparison, Operator::GreaterOrEqual};
    case TokenKind::Fallback:
        return {fallbackLevel, NodeKind::Call};
    case TokenKind::Plus:
        return {6, NodeKind::Arithmetic, Operator::Add};
    case TokenKind::Minus:
        return {6, NodeKind::Arithmetic, Operator::Subtract};
    case TokenKind::Star:
        return {7, NodeKind::Arithmetic, Operator::Multiply};
    case TokenKind::Slash:
        return {7, NodeKind::Arithmetic, Operator::Divide};
    case TokenKind::Percent:
        return {7, NodeKind::Arithmetic, Operator::Modulo};
    default:
        return {};
    }
}

/// What a name means by itself: Variable, unless it is reserved.
NodeKind kindOfName(std::string_view name) {
    static constexpr auto reserved = std::to_array<std::pair<std::string_view, NodeKind>>({
        {"this", NodeKind::This},
        {"null", NodeKind::Null},
        {"true", NodeKind::True},
        {"false", NodeKind::False},
        {"emptytuple", NodeKind::EmptyTuple},
        {"parent", NodeKind::Parent},
        {"creator", NodeKind::Creator},
        {"defbody", NodeKind::DefBody},
        {"ff", NodeKind::Global},
        {"se", NodeKind::Global},
        {"page", NodeKind::Global},
        {"gl", NodeKind::Global},
    });
    for (const auto& [word, kind] : reserved)
        if (name.size() == word.size() && toLower(name[0]) == word[0] && equalsIgnoringCase(name, word))
            return kind;
    return findServerVariable(name) ? NodeKind::ServerVariable : NodeKind::Variable;
}

/// A keyword may be an attribute's name, such as `hx-on::after-request` or `x-model.lazy`. A plain `a.b` is a field.
std::size_t keywordEnd(std::string_view text, std::size_t start) {
    std::size_t end = joinedNameEnd(text, start, "-:");
    if (text.substr(end).starts_with("::"))
        end = joinedNameEnd(text, end + 2, "-:");
    if (text.substr(start, end - start).find_first_of("-:") == std::string_view::npos)
        return end;
    while (text.substr(end).starts_with('.') && end + 1 < text.size() && isLetterOrDigit(text[end + 1]))
        for (++end; end < text.size() && (isLetterOrDigit(text[end]) || text[end] == '-');)
            ++end;
    return end;
}

/// The short forms of Alpine and Vue, `:class=` and `@click=`, are no names here.
void rejectShortAttribute(const Lexer& lexer) {
    if (!lexer.token().followsSpace || !isLetter(lexer.at(lexer.token().end)))
        return;
    if (lexer.is(TokenKind::Colon))
        lexer.failExpecting("an expression", "a parameter's name cannot start with ':'; write the attribute's long "
                                             "form, such as x-bind:class or v-bind:class");
    if (lexer.is(TokenKind::At))
        lexer.failExpecting("an expression", "a parameter's name cannot start with '@'; write the attribute's long "
                                             "form, such as x-on:click or v-on:click");
}

} // namespace

Node* ExpressionParser::parseIn(Surroundings surroundings, Node* (ExpressionParser::*parser)()) {
    const Surroundings outer = std::exchange(surroundings_, surroundings);
    Node* const node = (this->*parser)();
    surroundings_ = outer;
    return node;
}

Node* ExpressionParser::parseStatement() {
    return parseIn({.allowsChoice = rules_.bareConditionals}, &ExpressionParser::parseFull);
}

Node* ExpressionParser::parsePrinted() {
    return parseIn({.isListItem = true, .allowsChoice = rules_.bareConditionals}, &ExpressionParser::parseValue);
}

Node* ExpressionParser::parseFull() {
    Node* node = parseAssignment();
    for (Position position = lexer_.position(); lexer_.accept(TokenKind::Comma); position = lexer_.position())
        node = tree_.make(NodeKind::Comma, position, {node, parseAssignment()});
    return node;
}

Node* ExpressionParser::parseAssignment() {
    Node* const left = parseValue();
    if (atAppend())
        return parseAppend(left);
    const Token sign = lexer_.token();
    if (!lexer_.accept(TokenKind::Assign) && !lexer_.accept(TokenKind::CompoundAssign))
        return left;
    requirePlace(*left);
    const NestingGuard guard(state_);
    Node* const assignment = makeAssignment(left, parseAssignment());
    if (sign.kind == TokenKind::CompoundAssign) {
        assignment->operation = static_cast<Operator>(std::string_view("+-*/%").find(sign.text.front()));
        assignment->position = lexer_.positionOf(sign.start);
    }
    return assignment;
}

/// At `[] =`.
bool ExpressionParser::atAppend() const {
    if (!lexer_.is(TokenKind::OpenBracket))
        return false;
    const std::size_t closer = skipBlank(lexer_.text(), lexer_.token().end);
    if (lexer_.at(closer) != ']')
        return false;
    const std::size_t sign = skipBlank(lexer_.text(), closer + 1);
    return lexer_.at(sign) == '=' && lexer_.at(sign + 1) != '=';
}

Node* ExpressionParser::parseAppend(Node* list) {
    const Position position = lexer_.position();
    if (!list->isPlace())
        tree_.sources.failAt(position, "'[] =' adds only to a variable or a field");
    lexer_.advance();
    lexer_.advance();
    lexer_.advance();
    const NestingGuard guard(state_);
    return tree_.makeNamed(NodeKind::Call, position, "<append>", {list, parseAssignment()});
}

Node* ExpressionParser::parseValue() {
    Node* const value = parseBinary(1);
    // The `?` of PHP's `?>` starts no choice.
    const bool isChoice =
        lexer_.is(TokenKind::Question) &&
        (surroundings_.isBracketed || (surroundings_.allowsChoice && lexer_.at(lexer_.token().end) != '>'));
    return isChoice ? parseConditional(value) : value;
}

/// It groups to the right, so that every operand but the last may be missing.
Node* ExpressionParser::parseFallback(Node* value, Position position) {
    const NestingGuard guard(state_);
    return tree_.makeNamed(NodeKind::Call, position, "??", {value, parseBinary(fallbackLevel)});
}

Node* ExpressionParser::parseConditional(Node* condition) {
    const NestingGuard guard(state_);
    const Position position = lexer_.position();
    lexer_.advance();
    Node* const chosen = parseValue();
    lexer_.expect(TokenKind::Colon, "':', as in (c ? a : b)");
    return tree_.make(NodeKind::Conditional, position, {condition, chosen, parseValue()});
}

Node* ExpressionParser::parseListItem() {
    return parseIn({.isListItem = true}, &ExpressionParser::parseValue);
}

Node* ExpressionParser::parseDefault() {
    return parseIn({.isListItem = true, .isDefault = true}, &ExpressionParser::parseValue);
}

Node* ExpressionParser::parseBracketed() {
    const NestingGuard guard(state_);
    Node* const inner = parseIn({.isBracketed = true}, &ExpressionParser::parseFull);
    if (!lexer_.is(TokenKind::CloseParenthesis))
        lexer_.failExpecting("')'");
    return inner;
}

Node* ExpressionParser::parsePlace() {
    Node* const place = parseIn({.isListItem = true}, &ExpressionParser::parsePostfix);
    requirePlace(*place);
    return place;
}

Node* ExpressionParser::parseVariable() {
    const Position position = lexer_.position();
    const std::string_view name = lexer_.expect(TokenKind::Name, "a variable's name").text;
    if (lexer_.is(TokenKind::Dot))
        tree_.sources.failAt(position, "this must be a plain variable, not a field");
    return makeVariable(name, position);
}

Node* ExpressionParser::makeVariable(std::string_view name, Position position) {
    if (kindOfName(name) != NodeKind::Variable)
        tree_.sources.failAt(position, concat(quote(name), " is reserved, and cannot name a variable or parameter"));
    Node* const node = tree_.makeNamed(NodeKind::Variable, position, name);
    node->slot = state_.variables->slotOf(name);
    return node;
}

Node* ExpressionParser::makeAssignment(Node* place, Node* value) {
    return tree_.make(NodeKind::Assign, place->position, {place, value});
}

void ExpressionParser::requirePlace(const Node& node) const {
    if (node.kind == NodeKind::Global)
        tree_.sources.failAt(node.position, concat(quote(node.text), " cannot be assigned"),
                             "assign one of its fields");
    if (node.kind == NodeKind::ServerVariable) {
        if (!isWritable(*findServerVariable(node.text)))
            tree_.sources.failAt(node.position, concat("the server variable ", quote(node.text), " is read-only"));
    } else if (!node.isPlace()) {
        tree_.sources.failAt(node.position, "only a variable or a field can be assigned");
    }
}

/// The token as a binary operator. What `>` and `*` mean depends on their surroundings.
TokenKind ExpressionParser::binaryOperatorHere() const {
    const Token& token = lexer_.token();
    const char next = lexer_.at(token.end);
    if (token.kind == TokenKind::Close) {
        if (next == '=' && (surroundings_.isBracketed || (token.followsSpace && isSpace(lexer_.at(token.end + 1)))))
            return TokenKind::GreaterOrEqual;
        const bool compares = surroundings_.isBracketed ||
                              (rules_.spacedGreaterCompares && standsBetweenBlanks(lexer_.text(), token.start));
        return compares ? TokenKind::Greater : TokenKind::Close;
    }
    const bool startsParameter =
        token.kind == TokenKind::Star && surroundings_.isDefault && token.followsSpace && !isSpace(next);
    return startsParameter ? TokenKind::End : token.kind;
}

Node* ExpressionParser::parseBinary(int lowestLevel) {
    Node* left = parseUnary();
    for (;;) {
        const BinaryOperator found = binaryOperator(binaryOperatorHere());
        if (found.level == 0 && state_.observer != nullptr && lexer_.is(TokenKind::Close))
            state_.observer->noteEndAfterValue(lexer_);
        if (found.level < lowestLevel)
            return left;
        const Position position = lexer_.position();
        const bool hasSecondCharacter = lexer_.is(TokenKind::Close) && found.operation == Operator::GreaterOrEqual;
        if (lexer_.is(TokenKind::Close) && !hasSecondCharacter && !surroundings_.isBracketed)
            latestSpacedGreater_ = lexer_.token().start;
        lexer_.seek(lexer_.token().end + (hasSecondCharacter ? 1 : 0));
        if (found.level == fallbackLevel) {
            left = parseFallback(left, position);
            continue;
        }
        left = tree_.make(found.kind, position, {left, parseBinary(found.level + 1)});
        left->operation = found.operation;
    }
}

Node* ExpressionParser::parseUnary() {
    if (!lexer_.is(TokenKind::Minus) && !lexer_.is(TokenKind::Not))
        return parsePostfix();
    const NestingGuard guard(state_);
    const Position position = lexer_.position();
    const NodeKind kind = lexer_.is(TokenKind::Minus) ? NodeKind::Negate : NodeKind::Not;
    lexer_.advance();
    if (kind == NodeKind::Negate && (lexer_.is(TokenKind::Integer) || lexer_.is(TokenKind::Real)))
        return parseNumber(true, position);
    return tree_.make(kind, position, {parseUnary()});
}

bool ExpressionParser::opensMethodArguments() const {
    return lexer_.is(TokenKind::OpenParenthesis) && !(surroundings_.isListItem && lexer_.token().followsSpace);
}

Node* ExpressionParser::parsePostfix() {
    Node* node = parsePrimary();
    for (;;) {
        if (lexer_.accept(TokenKind::Dot)) {
            const Position position = lexer_.position();
            if (lexer_.is(TokenKind::String) || lexer_.is(TokenKind::OpenParenthesis))
                lexer_.failExpecting("a field's name after '.'", "to join text, write a + b");
            const std::string_view name = lexer_.expect(TokenKind::Name, "a field's name after '.'").text;
            node = opensMethodArguments() ? parseCall(NodeKind::MethodCall, position, name, {node})
                                          : tree_.makeNamed(NodeKind::Field, position, name, {node});
        } else if (const Position position = lexer_.position(); !atAppend() && lexer_.accept(TokenKind::OpenBracket)) {
            const NestingGuard guard(state_);
            Node* const key = parseIn({.isBracketed = true}, &ExpressionParser::parseValue);
            lexer_.expect(TokenKind::CloseBracket, "']'");
            node = opensMethodArguments() ? parseCall(NodeKind::ComputedCall, position, {}, {node, key})
                                          : tree_.make(NodeKind::Index, position, {node, key});
        } else {
            return node;
        }
    }
}

Node* ExpressionParser::parsePrimary() {
    const Position position = lexer_.position();
    switch (lexer_.token().kind) {
    case TokenKind::Integer:
    case TokenKind::Real:
        return parseNumber(false, position);
    case TokenKind::String:
        return tree_.makeNamed(NodeKind::String, position, lexer_.expect(TokenKind::String, "a string").text);
    case TokenKind::Name:
        return parseName();
    case TokenKind::OpenParenthesis: {
        lexer_.advance();
        Node* const inner = parseBracketed();
        lexer_.advance();
        return inner;
    }
    case TokenKind::OpenBracket:
        return parseLiteral(NodeKind::Array, TokenKind::CloseBracket);
    case TokenKind::OpenBrace:
        return parseLiteral(NodeKind::Record, TokenKind::CloseBrace);
    default:
        lexer_.failExpecting("an expression");
    }
}

Node* ExpressionParser::parseLiteral(NodeKind kind, TokenKind closer) {
    const NestingGuard guard(state_);
    const Position position = lexer_.position();
    const std::size_t first = state_.pending.size();
    const bool isRecord = kind == NodeKind::Record;
    lexer_.advance();
    while (!lexer_.is(closer)) {
        Node* const item =
            parseIn({.isBracketed = true}, isRecord ? &ExpressionParser::parseField : &ExpressionParser::parseValue);
        state_.pending.push_back(item);
        if (!lexer_.accept(TokenKind::Comma))
            break;
    }
    lexer_.expect(closer, isRecord ? "',' or '}'" : "',' or ']'");
    if (isRecord)
        rejectRepeatedFields(first);
    return state_.finishNode(kind, position, first);
}

Node* ExpressionParser::parseField() {
    const Position position = lexer_.position();
    const Token token = lexer_.token();
    if (!lexer_.is(TokenKind::Name) && !lexer_.is(TokenKind::String))
        lexer_.failExpecting("a field's name", "put any other name in quotes, as in {name: 1, \"any key\": 2}");
    const std::size_t end = std::max(token.end, joinedNameEnd(lexer_.text(), token.start, "-"));
    const std::string_view name =
        lexer_.is(TokenKind::String) ? token.text : lexer_.text().substr(token.start, end - token.start);
    lexer_.seek(end);
    if (token.kind == TokenKind::Name && (lexer_.is(TokenKind::Comma) || lexer_.is(TokenKind::CloseBrace)))
        lexer_.failExpecting("':' after the field's name",
                             concat("give each field its value, as in {", name, ": ", name, "}"));
    lexer_.expect(TokenKind::Colon, "':' after the field's name");
    return tree_.makeNamed(NodeKind::Keyword, position, name, {parseValue()});
}

/// Names that differ in case are two fields, as in JSON.
void ExpressionParser::rejectRepeatedFields(std::size_t first) const {
    std::set<std::string_view> seen;
    for (const Node* field : std::span(state_.pending).subspan(first))
        if (!seen.insert(field->text).second)
            tree_.sources.failAt(field->position, concat("the field ", quote(field->text), " is given twice"));
}

Node* ExpressionParser::parseNumber(bool isNegative, Position position) {
    const Token token = lexer_.token();
    const char* const end = token.text.data() + token.text.size();
    Node* const node = tree_.make(token.kind == TokenKind::Integer ? NodeKind::Integer : NodeKind::Real, position);
    if (token.kind == TokenKind::Integer) {
        const std::optional<std::int64_t> number = parseInteger(isNegative ? concat("-", token.text) : token.text);
        const bool isNarrow = !rules_.wideIntegers;
        if (!number || (isNarrow && !std::in_range<std::int32_t>(*number)))
            lexer_.failAt(token.start,
                          concat("the constant ", quote(token.text), " is out of range for a ", isNarrow ? 32 : 64,
                                 "-bit integer"),
                          number ? "add .0 to make it a real, or set 'edition = 2' for integers of 64 bits"
                                 : "add .0 to make it a real");
        node->integer = *number;
    } else {
        double number = 0;
        if (std::from_chars(token.text.data(), end, number).ec != std::errc())
            lexer_.failAt(token.start, concat("the constant ", quote(token.text), " is out of range for a real"));
        node->real = isNegative ? -number : number;
    }
    lexer_.advance();
    return node;
}

Node* ExpressionParser::parseName() {
    if (atSuper())
        return parseSuper(false);
    const Position position = lexer_.position();
    const std::string_view name = lexer_.token().text;
    const NodeKind kind = kindOfName(name);
    if (kind == NodeKind::DefBody)
        lexer_.failExpecting("an expression");
    lexer_.advance();
    if (lexer_.is(TokenKind::OpenParenthesis)) {
        const auto isFunction = [&] {
            return state_.findCallable(name, lexer_.file().isLibrary) != nullptr ||
                   state_.options.isBuiltinFunction(name);
        };
        if (!lexer_.token().followsSpace ||
            (kind == NodeKind::Variable && !state_.variables->has(name) && isFunction()))
            return parseCall(NodeKind::Call, position, name, {});
    }
    return kind == NodeKind::Variable ? makeVariable(name, position) : tree_.makeNamed(kind, position, name);
}

/// `super` is no reserved word: outside a class, or as a method's own variable, it is just a name.
bool ExpressionParser::atSuper() const {
    return lexer_.isWord("super") && state_.definition->innerScope() != nullptr && !state_.variables->has("super") &&
           lexer_.at(skipBlank(lexer_.text(), lexer_.token().end)) == '.';
}

Node* ExpressionParser::parseSuper(bool asTag) {
    lexer_.advance();
    lexer_.advance();
    const Position position = lexer_.position();
    const std::string_view name = lexer_.expect(TokenKind::Name, "a method or superclass after 'super.'").text;
    return parseCall(NodeKind::SuperCall, position, name, {}, asTag);
}

Node* ExpressionParser::parseMethodTag() {
    if (atSuper())
        return parseSuper(true);
    Node* const target = parseIn({.isListItem = true}, &ExpressionParser::parsePostfix);
    if (target->kind == NodeKind::MethodCall || target->kind == NodeKind::ComputedCall)
        return target;
    const auto children = target->children();
    if (target->kind == NodeKind::Field)
        return parseCall(NodeKind::MethodCall, target->position, target->text, {children[0]}, true);
    if (target->kind != NodeKind::Index)
        tree_.sources.failAt(target->position, "<callenv> needs an object and its method, as in <callenv box.frame>");
    return parseCall(NodeKind::ComputedCall, target->position, {}, {children[0], children[1]}, true);
}

Node* ExpressionParser::parseCall(NodeKind kind, Position position, std::string_view name,
                                  std::initializer_list<Node*> leading, bool asTag) {
    const std::size_t first = state_.pending.size();
    state_.pending.insert(state_.pending.end(), leading);
    asTag ? parseTagArguments() : parseBracketedArguments();
    Node* const call = state_.finishNode(kind, position, first);
    call->text = name;
    return call;
}

void ExpressionParser::parseTagArguments() {
    parenthesesEndStatement() ? parseBracketedArguments() : parseArguments(false);
}

bool ExpressionParser::parenthesesEndStatement() const {
    if (!lexer_.is(TokenKind::OpenParenthesis))
        return false;
    Lexer ahead = lexer_;
    std::size_t depth = 0;
    do {
        if (ahead.is(TokenKind::End) || ahead.is(TokenKind::Semicolon))
            return true; // Unclosed, which the argument list reports best.
        depth += ahead.is(TokenKind::OpenParenthesis) ? 1U : 0U;
        depth -= ahead.is(TokenKind::CloseParenthesis) ? 1U : 0U;
        ahead.advance();
    } while (depth > 0);
    return ahead.atStatementEnd();
}

void ExpressionParser::parseBracketedArguments() {
    const NestingGuard guard(state_);
    lexer_.expect(TokenKind::OpenParenthesis, "'('");
    parseArguments(true);
    lexer_.expect(TokenKind::CloseParenthesis, "')'");
}

void ExpressionParser::parseArguments(bool isBracketed) {
    const std::size_t first = state_.pending.size();
    while (!lexer_.atStatementEnd() && !(isBracketed && lexer_.is(TokenKind::CloseParenthesis))) {
        const Position position = lexer_.position();
        if (!isBracketed)
            rejectShortAttribute(lexer_);
        const std::string_view keyword = acceptKeyword();
        if (state_.observer != nullptr && !isBracketed && lexer_.is(TokenKind::String))
            state_.observer->noteQuotedArgument(lexer_);
        Node* const value = parseIn({.isBracketed = isBracketed, .isListItem = true}, &ExpressionParser::parseValue);
        state_.pending.push_back(keyword.empty() ? value
                                                 : tree_.makeNamed(NodeKind::Keyword, position, keyword, {value}));
        lexer_.accept(TokenKind::Comma);
    }
    rejectRepeatedKeywords(first);
}

std::string_view ExpressionParser::acceptKeyword() {
    if (!lexer_.is(TokenKind::Name))
        return {};
    const std::size_t start = lexer_.token().start;
    const std::size_t end = keywordEnd(lexer_.text(), start);
    const std::size_t sign = skipBlank(lexer_.text(), end);
    if (lexer_.at(sign) != '=' || lexer_.at(sign + 1) == '=')
        return {};
    lexer_.seek(sign + 1);
    return lexer_.text().substr(start, end - start);
}

void ExpressionParser::rejectRepeatedKeywords(std::size_t first) const {
    std::optional<Variables> seen;
    for (const Node* argument : std::span(state_.pending).subspan(first)) {
        if (argument->kind != NodeKind::Keyword)
            continue;
        if ((seen ? *seen : seen.emplace()).has(argument->text))
            tree_.sources.failAt(argument->position,
                                 concat("the parameter ", quote(argument->text), " is given twice"));
        seen->slotOf(argument->text);
    }
}

} // namespace heitml
