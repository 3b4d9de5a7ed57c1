#include "syntax/lexer.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/habits.hpp"
#include "support/names.hpp"
#include "support/unicode.hpp"
#include "support/web/references.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <utility>

namespace heitml {
namespace {

constexpr auto isAsciiNameCharacter = [] {
    std::array<bool, 256> table{};
    for (std::size_t code = 0; code < 128; ++code)
        table[code] = isLetterOrDigit(static_cast<char>(code)) || code == '_' || code == '$';
    return table;
}();

/// The size of the name character at `offset`, or 0.
std::size_t nameCharacterSize(std::string_view text, std::size_t offset) {
    if (offset >= text.size())
        return 0;
    const char first = text[offset];
    if (isAscii(first))
        return isAsciiNameCharacter[static_cast<unsigned char>(first)] ? 1 : 0;
    const Character character = decodeCharacter(text, offset);
    const auto category = utf8proc_category(static_cast<utf8proc_int32_t>(character.code));
    const bool isLetterOrMark = category >= UTF8PROC_CATEGORY_LU && category <= UTF8PROC_CATEGORY_MC;
    return character.isValid && isLetterOrMark ? character.size : 0;
}

std::size_t skipNameCharacters(std::string_view text, std::size_t offset) {
    for (;;) {
        while (offset < text.size() && isAsciiNameCharacter[static_cast<unsigned char>(text[offset])])
            ++offset;
        const std::size_t size = offset < text.size() && !isAscii(text[offset]) ? nameCharacterSize(text, offset) : 0;
        if (size == 0)
            return offset;
        offset += size;
    }
}

char escapedCharacter(char letter) {
    switch (letter) {
    case 'n':
        return '\n';
    case 'r':
        return '\r';
    case 't':
        return '\t';
    case '\\':
    case '"':
    case '\'':
        return letter;
    default:
        return '\0';
    }
}

std::string decodeString(std::string_view written) {
    std::string value;
    while (!written.empty()) {
        std::size_t size = written[0] == '&' ? appendReference(value, written) : 0;
        if (written[0] == '\\' && written.size() > 1 && escapedCharacter(written[1]) != '\0') {
            value += escapedCharacter(written[1]);
            size = 2;
        } else if (size == 0) {
            value += written[0];
            size = 1;
        }
        written.remove_prefix(size);
    }
    return value;
}

} // namespace

std::size_t identifierEnd(std::string_view text, std::size_t offset) {
    if (offset >= text.size() || isDigit(text[offset]) || text[offset] == '$')
        return offset;
    return skipNameCharacters(text, offset);
}

std::size_t joinedNameEnd(std::string_view text, std::size_t offset, std::string_view joiners) {
    std::size_t end = identifierEnd(text, offset);
    while (end > offset && end < text.size() && std::find(joiners.begin(), joiners.end(), text[end]) != joiners.end() &&
           nameCharacterSize(text, end + 1) > 0)
        end = skipNameCharacters(text, end + 1);
    return end;
}

std::size_t commentEnd(std::string_view text, std::size_t offset) {
    const std::string_view rest = text.substr(offset);
    if (rest.starts_with("/*")) {
        const std::size_t close = text.find("*/", offset + 2);
        return close == std::string_view::npos ? close : close + 2;
    }
    if (rest.size() > 2 && rest.starts_with("//") && isSpace(rest[2]))
        return offset + static_cast<std::size_t>(std::find_if(rest.begin(), rest.end(), isLineBreak) - rest.begin());
    return offset;
}

std::size_t skipBlank(std::string_view text, std::size_t offset) {
    while (offset < text.size()) {
        const std::size_t next = isSpace(text[offset]) ? offset + 1
                                 : text[offset] == '/' ? commentEnd(text, offset)
                                                       : offset;
        if (next == offset || next == std::string_view::npos)
            break;
        offset = next;
    }
    return offset;
}

bool standsBetweenBlanks(std::string_view text, std::size_t offset) {
    if (offset == 0 || (text[offset - 1] != ' ' && text[offset - 1] != '\t'))
        return false;
    const std::size_t before = text.find_last_not_of(" \t", offset - 1);
    const std::size_t after = text.find_first_not_of(" \t", offset + 1);
    return before != std::string_view::npos && !isLineBreak(text[before]) && after != std::string_view::npos &&
           after > offset + 1 && !isLineBreak(text[after]);
}

void Lexer::seek(std::size_t offset) {
    const std::size_t start = skipBlank(text_, offset);
    previousName_ = is(TokenKind::Name) && offset == token_.end ? token_.text : std::string_view();
    token_.followsSpace = start > offset;
    token_.start = start;
    const char first = at(start);
    if (start >= text_.size())
        finish(TokenKind::End, 0);
    else if (const std::size_t end = identifierEnd(text_, start); end > start)
        finish(TokenKind::Name, end - start);
    else if (isDigit(first))
        readNumber();
    else if (first == '"' || first == '\'')
        readString();
    else
        readOperator();
}

void Lexer::finish(TokenKind kind, std::size_t size) {
    token_.kind = kind;
    token_.end = token_.start + size;
    token_.text = text_.substr(token_.start, size);
}

void Lexer::readNumber() {
    const auto skipDigits = [&](std::size_t offset) {
        while (isDigit(at(offset)))
            ++offset;
        return offset;
    };
    const std::size_t integerEnd = skipDigits(token_.start);
    std::size_t end = integerEnd;
    if (at(end) == '.' && isDigit(at(end + 1)))
        end = skipDigits(end + 1);
    if (toLower(at(end)) == 'e') {
        const std::size_t digits = end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1);
        end = isDigit(at(digits)) ? skipDigits(digits) : end;
    }
    if (const std::size_t wordEnd = skipNameCharacters(text_, end); wordEnd > end)
        failAt(token_.start, concat(quote(text_.substr(token_.start, wordEnd - token_.start)), " is not a number"),
               "put it in quotes if it is meant as a string");
    finish(end == integerEnd ? TokenKind::Integer : TokenKind::Real, end - token_.start);
}

void Lexer::readString() {
    const char delimiter = text_[token_.start];
    bool isPlain = true;
    std::size_t end = token_.start + 1;
    for (; end < text_.size() && text_[end] != delimiter; ++end) {
        isPlain = isPlain && text_[end] != '\\' && text_[end] != '&';
        end += text_[end] == '\\' ? 1U : 0U;
    }
    if (end >= text_.size())
        failAt(token_.start, "this string is never closed");
    finish(TokenKind::String, end + 1 - token_.start);
    const std::string_view written = token_.text.substr(1, token_.text.size() - 2);
    token_.text = isPlain ? written : arena_.copyText(decodeString(written));
}

void Lexer::readAmpersand() {
    static constexpr std::array<std::pair<std::string_view, TokenKind>, 4> words{{{"&lt", TokenKind::Less},
                                                                                  {"&le", TokenKind::LessOrEqual},
                                                                                  {"&gt", TokenKind::Greater},
                                                                                  {"&ge", TokenKind::GreaterOrEqual}}};
    if (at(token_.start + 1) == '&')
        return finish(TokenKind::And, 2);
    for (const auto& [word, kind] : words)
        if (startsWithIgnoringCase(text_.substr(token_.start), word))
            return finish(kind, word.size() + (at(token_.start + word.size()) == ';' ? 1 : 0));
    failAt(token_.start, "unexpected '&'", "the operators are &&, &lt, &le, &gt and &ge");
}

void Lexer::readOperator() {
    const char second = at(token_.start + 1);
    const auto either = [&](char next, TokenKind longer, TokenKind shorter) {
        second == next ? finish(longer, 2) : finish(shorter, 1);
    };
    switch (text_[token_.start]) {
    case '+':
        return either('=', TokenKind::CompoundAssign, TokenKind::Plus);
    case '-':
        return either('=', TokenKind::CompoundAssign, TokenKind::Minus);
    case '*':
        return either('=', TokenKind::CompoundAssign, TokenKind::Star);
    case '%':
        return either('=', TokenKind::CompoundAssign, TokenKind::Percent);
    case '?':
        return either('?', TokenKind::Fallback, TokenKind::Question);
    case '@':
        return finish(TokenKind::At, 1);
    case ',':
        return finish(TokenKind::Comma, 1);
    case ':':
        return finish(TokenKind::Colon, 1);
    case ';':
        return finish(TokenKind::Semicolon, 1);
    case '(':
        return finish(TokenKind::OpenParenthesis, 1);
    case ')':
        return finish(TokenKind::CloseParenthesis, 1);
    case '[':
        return finish(TokenKind::OpenBracket, 1);
    case ']':
        return finish(TokenKind::CloseBracket, 1);
    case '{':
        return finish(TokenKind::OpenBrace, 1);
    case '}':
        return finish(TokenKind::CloseBrace, 1);
    case '>':
        return finish(TokenKind::Close, 1);
    case '=':
        return either('=', TokenKind::Equal, TokenKind::Assign);
    case '!':
        return either('=', TokenKind::NotEqual, TokenKind::Not);
    case '<':
        return either('=', TokenKind::LessOrEqual, TokenKind::Less);
    case '&':
        return readAmpersand();
    case '.':
        return text_.substr(token_.start).starts_with("...") ? finish(TokenKind::Ellipsis, 3)
                                                             : finish(TokenKind::Dot, 1);
    case '/':
        if (second == '*')
            failUnclosedComment(token_.start);
        if (second == '=')
            return finish(TokenKind::CompoundAssign, 2);
        return either('>', TokenKind::EmptyClose, TokenKind::Slash);
    case '|':
        if (second == '|')
            return finish(TokenKind::Or, 2);
        [[fallthrough]];
    default:
        const Character character = decodeCharacter(text_, token_.start);
        const bool isCurlyQuote = character.code >= U'‘' && character.code <= U'„';
        failAt(token_.start, concat("unexpected character ", quote(text_.substr(token_.start, character.size))),
               character.code == U'\u00A0' ? "this is a no-break space; type a plain blank"
               : character.code == U'`'    ? R"(strings take straight quotes, and + joins them, as in "Hello " + name)"
               : isCurlyQuote              ? "strings take straight quotes"
                                           : signHint(text_, token_.start));
    }
}

bool Lexer::isWord(std::string_view word) const {
    return is(TokenKind::Name) && equalsIgnoringCase(token_.text, word);
}

bool Lexer::accept(TokenKind kind) {
    if (!is(kind))
        return false;
    advance();
    return true;
}

Token Lexer::expect(TokenKind kind, std::string_view wanted) {
    if (!is(kind))
        failExpecting(wanted);
    const Token taken = token_;
    advance();
    return taken;
}

void Lexer::failAt(std::size_t offset, std::string message, std::string suggestion) const {
    sources_.failAt(positionOf(offset), std::move(message), std::move(suggestion));
}

/// For a token that is out of place: the habit from another language that may have put it there.
std::string Lexer::guessAtMistake() const {
    if (std::string hint = signHint(text_, token_.start); !hint.empty())
        return hint;
    if (is(TokenKind::Question))
        return "a choice needs parentheses, as in (c ? a : b)";
    if (is(TokenKind::CompoundAssign))
        return "put an assignment in parentheses, or in a <let> of its own";
    const std::string hint = is(TokenKind::Name) ? habitHint(Habit::Word, token_.text) : "";
    return hint.empty() ? habitHint(Habit::Word, previousName_) : hint;
}

void Lexer::failExpecting(std::string_view wanted, std::string suggestion) const {
    const std::string found =
        is(TokenKind::End) ? "the end of the file" : quote(text_.substr(token_.start, token_.end - token_.start));
    failAt(token_.start, concat("expected ", wanted, ", found ", found),
           suggestion.empty() ? guessAtMistake() : std::move(suggestion));
}

void Lexer::failUnclosedComment(std::size_t offset) const {
    failAt(offset, "this comment is never closed", "end it with */, or put text that holds /* inside <verbatim>");
}

} // namespace heitml
