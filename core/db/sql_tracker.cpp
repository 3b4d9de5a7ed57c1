#include "db/sql_tracker.hpp"

#include "support/unicode.hpp"

#include <algorithm>
#include <cstring>

namespace heitml::db {

void SqlTracker::advance(char character) {
    switch (state_) {
    case State::Code:
        return advanceInCode(character);
    case State::Dash:
        if (character == '-') {
            state_ = isIn(System::Mysql) ? State::TwoDashes : State::LineComment;
            return;
        }
        mayResumeString_ = false;
        return advanceInCode(character);
    case State::TwoDashes:
        // MySQL wants a blank or a control character next: `1--1` is a subtraction.
        if (static_cast<unsigned char>(character) <= ' ' || character == '\x7F')
            state_ = character == '\n' ? State::Code : State::LineComment;
        else if (character != '-')
            advanceInCode(character);
        return;
    case State::Slash:
        if (character != '*')
            return advanceInCode(character);
        state_ = State::BlockComment;
        commentDepth_ = 1;
        return;
    case State::DollarTag:
        if (!isWordCharacter(character) || (isDigit(character) && dollarTag_.size() == 1))
            return advanceInCode(character);
        dollarTag_ += character;
        dollarMatch_ = 0;
        if (character == '$')
            state_ = State::DollarQuoted;
        return;
    case State::Quoted:
        if (character == closingQuote_) {
            state_ = State::Code;
            mayResumeString_ = true;
        } else if (character == '\\' && backslash_ == Backslash::Escape) {
            state_ = State::QuotedAfterBackslash;
        }
        return;
    case State::QuotedAfterBackslash:
        state_ = State::Quoted;
        return;
    case State::DollarQuoted:
        if (character != dollarTag_[dollarMatch_])
            dollarMatch_ = character == '$' ? 1 : 0;
        else if (++dollarMatch_ == dollarTag_.size())
            state_ = State::Code;
        return;
    case State::LineComment:
        if (character == '\n' || (character == '\r' && isIn(System::Postgres)))
            state_ = State::Code;
        return;
    case State::BlockComment:
    case State::BlockCommentAfterStar:
    case State::BlockCommentAfterSlash:
        return advanceInBlockComment(character);
    }
}

void SqlTracker::advanceInCode(char character) {
    constexpr std::size_t longestKeyword = 8;
    state_ = State::Code;
    const bool startsWord = isWordCharacter(character) && !isDigit(character) && character != '$';
    if (startsWord || (isWordCharacter(character) && !word_.empty() && word_.back() != '&')) {
        if (!word_.empty() && word_.back() == '&')
            word_.clear();
        if (word_.size() < longestKeyword)
            word_ += toLower(character);
        mayResumeString_ = false;
        return;
    }
    if (character == ';')
        firstWord_.clear();
    else if (firstWord_.empty())
        firstWord_ = word_;

    if (character == '\'' || character == '"' || (character == '`' && !isIn(System::Postgres)) ||
        (character == '[' && isIn(System::Sqlite))) {
        openQuotes(character);
    } else if (character == '-') {
        state_ = State::Dash;
    } else if (character == '/') {
        state_ = State::Slash;
    } else if (character == '#' && isIn(System::Mysql)) {
        state_ = State::LineComment;
    } else if (character == '$' && isIn(System::Postgres)) {
        state_ = State::DollarTag;
        dollarTag_ = "$";
    }
    if (!isSpace(character) && character != '-')
        mayResumeString_ = false;
    if (character == '&' && word_ == "u")
        word_ += character;
    else
        word_.clear();
}

void SqlTracker::openQuotes(char quote) {
    state_ = State::Quoted;
    if (mayResumeString_ && quote == '\'' && closingQuote_ == '\'')
        return;
    const bool resumesUnicodeName =
        mayResumeString_ && quote == closingQuote_ && backslash_ == Backslash::UnicodeEscape;
    closingQuote_ = quote == '[' ? ']' : quote;
    const bool isString = quote == '\'' || (quote == '"' && isIn(System::Mysql) && !dialect_.hasAnsiQuotes);
    if (isIn(System::Postgres) && (word_ == "u&" || resumesUnicodeName))
        backslash_ = Backslash::UnicodeEscape;
    else if (isString && (dialect_.hasBackslashEscapes || (isIn(System::Postgres) && word_ == "e")))
        backslash_ = Backslash::Escape;
    else
        backslash_ = Backslash::Nothing;
}

void SqlTracker::advanceInBlockComment(char character) {
    if (state_ == State::BlockCommentAfterStar && character == '/') {
        state_ = --commentDepth_ == 0 ? State::Code : State::BlockComment;
    } else if (state_ == State::BlockCommentAfterSlash && character == '*') {
        ++commentDepth_;
        state_ = State::BlockComment;
    } else if (character == '*') {
        state_ = State::BlockCommentAfterStar;
    } else {
        // Only PostgreSQL nests comments.
        state_ = character == '/' && isIn(System::Postgres) ? State::BlockCommentAfterSlash : State::BlockComment;
    }
}

bool SqlTracker::mayLeaveCode(std::string_view text) {
    const char* const end = text.data() + text.size();
    for (const char* next = text.data(); (next += std::strcspn(next, "'\"`[-/#$")) != end; ++next) {
        if (*next == '\'' || *next == '"') {
            // Without a backslash inside, all systems end these quotes at the same place.
            next += 1 + std::strcspn(next + 1, *next == '"' ? "\"\\" : "'\\");
            if (*next == '\\' || *next == '\0')
                return true;
        } else if (*next == '-' ? next[1] == '-' : *next != '/' || next[1] == '*') {
            return true;
        }
    }
    return false;
}

void SqlTracker::checkDollarQuoted(std::string_view text) const {
    if (firstWord_ == "do" || firstWord_ == "create")
        fail("a value cannot stand in the dollar-quoted body of DO or CREATE, which is code");
    SqlTracker trial = *this;
    const bool staysInside = std::all_of(text.begin(), text.end(), [&](char character) {
        trial.advance(character);
        return trial.state_ == State::DollarQuoted;
    });
    // The start of the closing tag is as bad as all of it: the text that follows could complete it.
    if (!staysInside || trial.dollarMatch_ > 0)
        fail(concat("the value could end the dollar quotes ", quote(dollarTag_), ", which have no escapes"),
             "print it outside any quotes");
}

std::string SqlTracker::escape(std::string_view text) const {
    if (state_ == State::QuotedAfterBackslash)
        fail("a value cannot follow a backslash in an SQL string");
    const bool isString = state_ == State::Quoted && (closingQuote_ == '\'' || backslash_ == Backslash::Escape);
    if (text.find('\0') != std::string_view::npos && (!isString || isIn(System::Postgres)))
        fail("a value with a NUL byte cannot stand inside these SQL quotes", "print it outside any quotes");
    if (state_ == State::DollarQuoted) {
        checkDollarQuoted(text);
        return std::string(text);
    }
    if (!isString && !isValidUtf8(text))
        fail("a quoted SQL name must be valid UTF-8");

    std::string escaped;
    escaped.reserve(text.size());
    for (const char character : text) {
        if (character == ']' && closingQuote_ == ']')
            fail("a value with ']' cannot stand in an SQL name in square brackets", "use double quotes");
        if (character == '\0' && isIn(System::Sqlite)) {
            escaped += "'||char(0)||'"; // SQLite stops reading a statement at a NUL.
            continue;
        }
        if (character == closingQuote_ || (character == '\\' && backslash_ != Backslash::Nothing))
            escaped += character;
        escaped += character;
    }
    return escaped;
}

std::string quoteName(System system, std::string_view name) {
    // In double quotes, SQLite would take an unknown name for a string.
    const char quote = system == System::Postgres ? '"' : '`';
    SqlTracker tracker({system});
    tracker.advance(quote);
    const bool isFolded = system == System::Postgres && std::all_of(name.begin(), name.end(), isWordCharacter);
    return concat(quote, tracker.escape(isFolded ? lowerCase(name) : name), quote);
}

} // namespace heitml::db
