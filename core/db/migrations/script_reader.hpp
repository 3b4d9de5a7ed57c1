// Cuts a migration into statements as the system's own client would, and takes in what is meant for that client:
// DELIMITER, the rows after COPY, and \restrict. It asks no server, so a file can be read to its end before any of it
// runs. Where a file has none of these, the cuts are those of a page's SQL: records of partly applied files count them.
#pragma once

#include "db/migrations/script_words.hpp"
#include "db/statement.hpp"
#include "support/failure.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::db {

/// One statement of a file.
struct Step {
    /// With the comments before it. This and all other views point into the file's text.
    std::string_view text;
    Dialect dialect;
    /// Enough of its first words to tell its kind and its subject.
    Words head;
    Statement statement;
    /// What follows COPY … FROM STDIN.
    std::optional<std::string_view> rows;
    /// Nothing but the end of the file ends it.
    bool isUnterminated = false;

    [[nodiscard]] Words words() const { return {dialect, text}; }
};

/// SQL that is known to be one statement.
Statement wholeStatement(Dialect dialect, std::string_view sql);

class ScriptReader {
public:
    ScriptReader(Dialect dialect, std::string_view text, Budget& budget)
        : firstDialect_(dialect), dialect_(dialect), text_(text), budget_(budget) {}

    /// False at the end of the text. Fails on what only the client or another migration tool could carry out.
    bool read(Step& step);

    /// Gives a failure the line and column of a piece of the text, unless it has them.
    void locate(Failure& failure, std::string_view piece) const;
    [[noreturn]] void failAt(std::string_view piece, std::string message, std::string advice) const;

private:
    [[nodiscard]] std::size_t offsetOf(std::string_view piece) const {
        return static_cast<std::size_t>(piece.data() - text_.data());
    }
    std::string_view takeLineFrom(std::string_view word);
    void takeClientCommand(std::string_view backslash);
    void takeDelimiter(std::string_view word);
    void noteUndoMark(std::string_view comments);
    [[nodiscard]] std::optional<std::size_t> findDelimiter(bool holdsStatements) const;
    void cut(Step& step, bool isVersioned);
    void takeRows(Step& step);
    void followQuotingRules(const Step& step);

    Dialect firstDialect_;
    Dialect dialect_;
    std::string_view text_;
    Budget& budget_;
    std::size_t offset_ = 0;
    std::string_view delimiter_ = ";";
    /// The comment after which another tool keeps the statements that undo the file.
    std::string_view undoMark_;
    /// The \restrict that is not yet ended.
    std::string_view restriction_;
};

} // namespace heitml::db
