#include "db/migrations/script_reader.hpp"

#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <utility>

namespace heitml::db {
namespace {

constexpr std::size_t wordsOfAHead = 16;

/// Whether MySQL's statement has others inside it.
bool hasBody(const Words& head) {
    if (!isAnyOf(head[0], {"create", "alter"}))
        return head.startWith({"begin", "not"});
    for (const std::string_view word : head) {
        if (isAnyOf(word, {"trigger", "function", "procedure", "event", "package"}))
            return true;
        if (isAnyOf(word, {"table", "view", "index", "sequence", "database", "schema", "user", "role"}))
            return false;
    }
    return false;
}

/// Counts the compound statements of MySQL that are open. IF is a function too, so it is counted by its THEN: every
/// other THEN belongs to a WHEN or an ELSEIF.
class OpenBlocks {
public:
    void add(std::string_view word) {
        const std::string_view last = std::exchange(last_, word);
        if (isAnyOf(last, {"repeat"}) && isCounted_ && word != "(")
            ++count_;
        brackets_ += word == "(" ? 1 : word == ")" ? -1 : 0;
        isCounted_ = brackets_ == 0 && last != "." &&
                     !(isAnyOf(last, {"end"}) && isAnyOf(word, {"case", "loop", "while", "repeat"}));
        if (isCounted_ && isAnyOf(word, {"begin", "case", "loop", "while", "then"}))
            ++count_;
        else if (isCounted_ && isAnyOf(word, {"end", "when", "elseif"}))
            --count_;
    }
    [[nodiscard]] bool areNone() const { return count_ <= 0; }

private:
    std::string_view last_;
    bool isCounted_ = false;
    std::ptrdiff_t brackets_ = 0;
    std::ptrdiff_t count_ = 0;
};

/// The marks of dbmate, goose, sql-migrate, node-pg-migrate, MyBatis, Play and tern.
bool isUndoMark(std::string_view line) {
    std::string bare = lowerCase(line);
    std::erase_if(bare, isSpace);
    for (const std::string_view mark : {"--migrate:down", "--+goosedown", "--+migratedown", "--//@undo", "#---!downs",
                                        "--!downs", "----createabove/dropbelow"})
        if (bare.starts_with(mark))
            return true;
    return bare == "--downmigration";
}

} // namespace

Statement wholeStatement(Dialect dialect, std::string_view sql) {
    Statement statement;
    statement.sql = statement.text = sql;
    statement.command = lowerCase(Words(dialect, sql, 1)[0]);
    statement.isAboutRows = isAnyOf(statement.command, {"select", "insert", "update", "delete", "replace"});
    statement.mayRedefine = !statement.isAboutRows;
    return statement;
}

bool ScriptReader::read(Step& step) {
    for (;;) {
        const std::string_view rest = text_.substr(offset_);
        ScriptWords words(dialect_, rest, delimiter_);
        const std::string_view first = words.next();
        budget_.spend(words.offset() + 1);
        noteUndoMark(rest.substr(0, words.offset() - first.size()));
        if (first.empty() && !restriction_.empty())
            failAt(restriction_, "the dump is cut off: no \\unrestrict ends this line", "copy it again");
        if (first.empty())
            return false;
        if (first == ";" || first == delimiter_) {
            offset_ += words.offset();
        } else if (first == "\\") {
            takeClientCommand(first);
        } else if (dialect_.system == System::Mysql && isAnyOf(first, {"delimiter"})) {
            takeDelimiter(first);
        } else if (!undoMark_.empty()) {
            failAt(undoMark_, "it is written for another tool: the statements after this line would undo it at once",
                   "remove this line and all that follows; to take a change back, write a new file");
        } else {
            cut(step, words.isInVersionedComment());
            takeRows(step);
            followQuotingRules(step);
            return true;
        }
    }
}

std::string_view ScriptReader::takeLineFrom(std::string_view word) {
    std::string_view rest = text_.substr(offsetOf(word));
    const std::string_view line = takeLine(rest);
    offset_ = offsetOf(rest);
    return line;
}

/// \restrict only forbids the client's other commands, none of which is carried out here anyway.
void ScriptReader::takeClientCommand(std::string_view backslash) {
    const std::string_view line = takeLineFrom(backslash);
    const std::string_view command = line.substr(0, line.find_first_of(" \t"));
    if (!isAnyOf(command, {"\\restrict", "\\unrestrict"}))
        failAt(line, concat(printable(command), " is a command of the database's own client, and no SQL"),
               isAnyOf(command, {"\\connect", "\\c"}) ? "dump one database, with pg_dump and without --create"
                                                      : "remove the line");
    restriction_ = command == "\\restrict" ? line : std::string_view();
}

void ScriptReader::takeDelimiter(std::string_view word) {
    const std::string_view argument = trimSpace(takeLineFrom(word).substr(word.size()));
    delimiter_ = argument.substr(0, argument.find_first_of(" \t"));
    if (delimiter_.size() > 2 && delimiter_.front() == delimiter_.back() &&
        isAnyOf(delimiter_.substr(0, 1), {"'", "\"", "`"}))
        delimiter_ = delimiter_.substr(1, delimiter_.size() - 2);
    if (delimiter_.empty())
        failAt(word, "DELIMITER names no delimiter", "as in: DELIMITER //");
}

void ScriptReader::noteUndoMark(std::string_view comments) {
    while (undoMark_.empty() && !comments.empty())
        if (const std::string_view line = takeLine(comments); isUndoMark(line))
            undoMark_ = line;
}

/// The size of MySQL's next statement. Nothing when the text ends first.
std::optional<std::size_t> ScriptReader::findDelimiter(bool holdsStatements) const {
    ScriptWords words(dialect_, text_.substr(offset_), delimiter_);
    OpenBlocks blocks;
    for (std::string_view word = words.next(); !word.empty(); word = words.next()) {
        budget_.spend(word.size());
        const bool isEnd = word == ";" ? !holdsStatements || (word == delimiter_ && blocks.areNone()) //
                                       : word == delimiter_;
        if (isEnd)
            return words.offset() - word.size();
        if (holdsStatements)
            blocks.add(word);
    }
    return std::nullopt;
}

void ScriptReader::cut(Step& step, bool isVersioned) {
    const std::string_view rest = text_.substr(offset_);
    const bool holdsStatements = dialect_.system == System::Mysql && hasBody(Words(dialect_, rest, wordsOfAHead));
    step = {};
    std::size_t size = 0;
    if (delimiter_ != ";" || isVersioned) {
        size = findDelimiter(holdsStatements).value_or(rest.size());
    } else {
        StatementReader(dialect_, rest, {}, &budget_).read(step.statement);
        size = std::max(step.statement.text.size(), holdsStatements ? findDelimiter(true).value_or(0) : 0);
    }
    // With no size, the two readers disagree on what a comment is. The server has the last word on that.
    step.text = rest.substr(0, size > 0 ? size : rest.size());
    if (step.statement.text != step.text)
        step.statement = wholeStatement(dialect_, step.text);
    step.dialect = dialect_;
    step.head = Words(dialect_, step.text, wordsOfAHead);
    step.isUnterminated = step.text.size() == rest.size();
    offset_ += step.text.size();
}

void ScriptReader::takeRows(Step& step) {
    if (dialect_.system != System::Postgres || !step.head.startWith({"copy"}))
        return;
    const Words words = step.words();
    if (words.have({"to", "stdout"}))
        failAt(words[0], "COPY TO STDOUT has nowhere to write", "remove the statement");
    if (!words.have({"from", "stdin"}))
        return;
    const std::string_view restOfLine = takeLineFrom(text_.substr(offset_));
    if (Words(dialect_, restOfLine, 2).size() > 1)
        failAt(words[0], "a statement stands between COPY and its rows", "move it after the line with \\.");
    const std::size_t start = offset_;
    for (std::string_view rest = text_.substr(start); !rest.empty();) {
        const std::string_view line = takeLine(rest);
        budget_.spend(line.size() + 1);
        if (line == "\\.") {
            step.rows = text_.substr(start, offsetOf(line) - start);
            offset_ = offsetOf(rest);
            return;
        }
    }
    failAt(words[0], "the rows after COPY are cut off: no line with \\. ends them", "copy the file again");
}

/// A dump sets the rules that each routine was written under, and then puts the earlier ones back from a variable.
void ScriptReader::followQuotingRules(const Step& step) {
    if (!step.head.startWith({"set"}))
        return;
    const Words words = step.words();
    for (std::size_t index = 1; index + 2 < words.size(); ++index) {
        const std::string value = upperCase(withoutQuotes(words[index + 2]));
        if (!isAnyOf(words[index + 1], {"=", "to"}))
            continue;
        if (dialect_.system == System::Postgres && isAnyOf(words[index], {"standard_conforming_strings"}))
            dialect_.hasBackslashEscapes = isAnyOf(value, {"off", "false"});
        if (dialect_.system != System::Mysql || words.startWith({"set", "statement"}) ||
            isAnyOf(words[index - 1], {"global"}) ||
            !isAnyOf(words[index], {"sql_mode", "@@sql_mode", "@@session.sql_mode"}))
            continue;
        dialect_ = firstDialect_;
        if (words[index + 2].starts_with('\''))
            dialect_ = {System::Mysql, value.find("NO_BACKSLASH_ESCAPES") == std::string::npos,
                        value.find("ANSI") != std::string::npos};
    }
}

void ScriptReader::locate(Failure& failure, std::string_view piece) const {
    if (failure.error.location.line != 0)
        return;
    constexpr std::size_t longestShown = 500;
    const std::string_view before = text_.substr(0, offsetOf(piece));
    const std::size_t lineStart = before.rfind('\n') + 1;
    std::string_view rest = text_.substr(lineStart, before.size() - lineStart + longestShown);
    failure.error.location.line = static_cast<int>(std::ranges::count(before, '\n')) + 1;
    failure.error.location.column = static_cast<int>(countCharacters(before.substr(lineStart))) + 1;
    failure.error.location.sourceLine = takeLine(rest);
}

void ScriptReader::failAt(std::string_view piece, std::string message, std::string advice) const {
    Failure failure(std::move(message), std::move(advice));
    locate(failure, piece);
    throw std::move(failure);
}

} // namespace heitml::db
