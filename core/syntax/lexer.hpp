// Expression mode: the tokens between a tag's brackets. The lexer holds one token and never reads past it, because what
// follows a `>` is text.
#pragma once

#include "support/arena.hpp"
#include "syntax/source.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace heitml {

enum class TokenKind : std::uint8_t {
    End,
    Name,
    Integer,
    Real,
    String,
    Plus,
    Minus,
    Star,
    Slash,
    Percent,
    Assign,
    CompoundAssign, // += and its kin
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,        // &gt
    GreaterOrEqual, // &ge
    And,
    Or,
    Not,
    Question,
    Fallback, // ??
    At,
    Dot,
    Ellipsis,
    Comma,
    Colon,
    Semicolon,
    OpenParenthesis,
    CloseParenthesis,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Close,      // >
    EmptyClose, // />
};

struct Token {
    TokenKind kind = TokenKind::End;
    bool followsSpace = false;
    std::size_t start = 0;
    std::size_t end = 0;
    /// The spelling; for a string, its value.
    std::string_view text;
};

/// The end of the identifier at `offset`; `offset` itself when there is none.
std::size_t identifierEnd(std::string_view text, std::size_t offset);
/// As identifierEnd, but goes on over any of `joiners` between two name characters, as in `data-id`.
std::size_t joinedNameEnd(std::string_view text, std::size_t offset, std::string_view joiners);
/// The end of the comment at `offset`; `offset` when there is none, and npos when it is not closed.
std::size_t commentEnd(std::string_view text, std::size_t offset);
/// Skips white space and closed comments.
std::size_t skipBlank(std::string_view text, std::size_t offset);

/// Whether the `>` at `offset` has a blank on each side, and something beyond each blank on the same line.
bool standsBetweenBlanks(std::string_view text, std::size_t offset);

class Lexer {
public:
    Lexer(const SourceFile& file, const SourceSet& sources, Arena& arena)
        : file_(file), text_(file.text), sources_(sources), arena_(arena) {}

    /// Reads the token at or after `offset`.
    void seek(std::size_t offset);
    void advance() { seek(token_.end); }

    [[nodiscard]] const Token& token() const { return token_; }
    [[nodiscard]] bool is(TokenKind kind) const { return token_.kind == kind; }
    [[nodiscard]] bool isWord(std::string_view word) const;
    bool accept(TokenKind kind);
    /// Takes a token of that kind, or fails with "expected `wanted`".
    Token expect(TokenKind kind, std::string_view wanted);
    [[nodiscard]] bool atStatementEnd() const {
        return is(TokenKind::Semicolon) || is(TokenKind::Close) || is(TokenKind::EmptyClose) || is(TokenKind::End);
    }

    [[nodiscard]] const SourceFile& file() const { return file_; }
    [[nodiscard]] std::string_view text() const { return text_; }
    /// NUL past the end.
    [[nodiscard]] char at(std::size_t offset) const { return offset < text_.size() ? text_[offset] : '\0'; }
    [[nodiscard]] Position positionOf(std::size_t offset) const { return file_.base + static_cast<Position>(offset); }
    [[nodiscard]] Position position() const { return positionOf(token_.start); }

    [[noreturn]] void failAt(std::size_t offset, std::string message, std::string suggestion = {}) const;
    [[noreturn]] void failExpecting(std::string_view wanted, std::string suggestion = {}) const;
    [[noreturn]] void failUnclosedComment(std::size_t offset) const;

private:
    void finish(TokenKind kind, std::size_t size);
    void readNumber();
    void readString();
    void readAmpersand();
    void readOperator();
    [[nodiscard]] std::string guessAtMistake() const;

    const SourceFile& file_;
    std::string_view text_;
    const SourceSet& sources_;
    Arena& arena_;
    Token token_;
    /// The token before, if it was a name.
    std::string_view previousName_;
};

} // namespace heitml
