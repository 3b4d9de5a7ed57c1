#include "syntax/greater_sign.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace heitml {
namespace {

constexpr std::size_t longestOperand = 200;

void skipSpace(std::string_view& text) {
    while (!text.empty() && isSpace(text.front()))
        text.remove_prefix(1);
}

/// Takes a string, or brackets with all that is in them.
bool takeEnclosed(std::string_view& text) {
    std::size_t depth = 0;
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        const char character = text[offset];
        if (character == '"' || character == '\'')
            offset = std::min(text.find(character, offset + 1), text.size());
        depth += character == '(' || character == '[' ? 1U : 0U;
        depth -= character == ')' || character == ']' ? 1U : 0U;
        if (depth == 0 && offset < text.size()) {
            text.remove_prefix(offset + 1);
            return true;
        }
    }
    return false;
}

/// Takes a constant or a name, with its fields, indexes and arguments.
bool takeOperand(std::string_view& text) {
    skipSpace(text);
    text.remove_prefix(text.starts_with('-') ? 1 : 0);
    const std::size_t size = text.size();
    if ((text.starts_with('"') || text.starts_with('\'')) && !takeEnclosed(text))
        return false;
    while (!text.empty()) {
        if (text.front() == '(' || text.front() == '[') {
            if (!takeEnclosed(text))
                return false;
        } else if (isLetterOrDigit(text.front()) || text.front() == '_' || !isAscii(text.front()) ||
                   (text.front() == '.' && text.size() < size)) {
            text.remove_prefix(1);
        } else {
            break;
        }
    }
    return text.size() < size;
}

const Node& lastOperand(const Node& expression) {
    const Node* last = &expression;
    while (last->kind == NodeKind::And || last->kind == NodeKind::Or || last->kind == NodeKind::Assign)
        last = &(*last)[1];
    return *last;
}

} // namespace

bool looksLikeComparison(const Node& expression, const Lexer& lexer, const Variables& variables, const TextMode& mode) {
    const NodeKind left = lastOperand(expression).kind;
    if (!lexer.is(TokenKind::Close) || left == NodeKind::Comparison || left == NodeKind::Not)
        return false;
    const bool isSpaced = lexer.token().followsSpace;
    std::string_view rest = lexer.text().substr(lexer.token().end, longestOperand);
    rest.remove_prefix(rest.starts_with('=') ? 1 : 0);
    // An HTML tag has a `>` of its own, so there `<if big> checked>` is fine, and so is `h<? level>>`.
    if (mode.state != TextMode::State::Markup) {
        const std::string_view operand = trimSpace(rest);
        const std::string_view name = operand.substr(0, identifierEnd(operand, 0));
        const bool isPlainWord = !name.empty() && operand.find_first_of(".([", name.size()) != name.size();
        if (!isSpaced || (isPlainWord && !variables.has(name)))
            return false;
    }
    while (takeOperand(rest)) {
        skipSpace(rest);
        if (rest.starts_with('>'))
            return true;
        // Scripts and prose have these signs too, but seldom after a blank before the tag's end.
        if (rest.starts_with("&&") || rest.starts_with("||") || rest.starts_with(';'))
            return isSpaced ? rest.find('>') != std::string_view::npos
                            : !rest.starts_with(';') && lexer.at(lexer.token().end) != ' ' &&
                                  rest.find('>') < rest.find('<');
        if (rest.find_first_of("+-*/%") != 0)
            return false;
        rest.remove_prefix(1);
    }
    return false;
}

} // namespace heitml
