// Follows SQL text by one system's lexical rules, to tell whether the next byte is code, quoted or a comment, and
// escapes text for the quotes that it is in. The state depends only on the bytes so far, however they were split.
#pragma once

#include "support/database_system.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace heitml::db {

/// How a connection reads SQL now. Server settings can change it.
struct Dialect {
    System system = System::Sqlite;
    /// A backslash escapes the next character in an ordinary string.
    bool hasBackslashEscapes = false;
    /// In MySQL, double quotes hold a name and not a string.
    bool hasAnsiQuotes = false;

    bool operator==(const Dialect&) const = default;
};

class SqlTracker {
public:
    enum class Place : std::uint8_t { Code, Quotes, Comment };

    explicit SqlTracker(Dialect dialect) : dialect_(dialect) {}

    void advance(char character);
    void advance(std::string_view text) {
        for (const char character : text)
            advance(character);
    }
    [[nodiscard]] Place place() const {
        return state_ >= State::LineComment ? Place::Comment : state_ >= State::Quoted ? Place::Quotes : Place::Code;
    }
    /// For text that starts in code and is followed by a blank: false when it surely ends in code, on every system.
    /// Far quicker than advance(). A NUL must follow the text in memory.
    static bool mayLeaveCode(std::string_view text);
    /// The text as it must be written inside the open quotes. Fails when they cannot hold it.
    [[nodiscard]] std::string escape(std::string_view text) const;

    bool operator==(const SqlTracker&) const = default;

private:
    enum class State : std::uint8_t {
        Code,
        Dash,
        TwoDashes,
        Slash,
        DollarTag,
        Quoted,
        QuotedAfterBackslash,
        DollarQuoted,
        LineComment,
        BlockComment,
        BlockCommentAfterStar,
        BlockCommentAfterSlash,
    };
    /// What a backslash means in the open quotes.
    enum class Backslash : std::uint8_t { Nothing, Escape, UnicodeEscape };

    void advanceInCode(char character);
    void advanceInBlockComment(char character);
    void openQuotes(char quote);
    void checkDollarQuoted(std::string_view text) const;
    [[nodiscard]] bool isIn(System system) const { return dialect_.system == system; }

    Dialect dialect_;
    State state_ = State::Code;
    Backslash backslash_ = Backslash::Nothing;
    char closingQuote_ = '\0';
    /// Only white space and comments have followed a closing quote, so another goes on with the same string.
    bool mayResumeString_ = false;
    /// The start of the word that is being read, and of the statement's first, in lower case.
    std::string word_;
    std::string firstWord_;
    /// Such as `$body$`, and how much of it has been seen again.
    std::string dollarTag_;
    std::size_t dollarMatch_ = 0;
    std::size_t commentDepth_ = 0;
};

constexpr bool isWordCharacter(char character) {
    return isLetterOrDigit(character) || character == '_' || character == '$' || !isAscii(character);
}

/// A name from data as a quoted name that means what it would mean if the author had typed it.
std::string quoteName(System system, std::string_view name);

} // namespace heitml::db
