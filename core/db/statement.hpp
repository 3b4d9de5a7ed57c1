// Cuts the SQL of one tag into statements, and says of each what can be told from its words alone.
#pragma once

#include "db/sql_tracker.hpp"
#include "runtime/value.hpp"
#include "support/budget.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

/// A value that is not an object, and the offset of the `?` that stands for it.
struct Binding {
    std::size_t offset;
    Value value;
};

/// It holds no value, so it serves every run of the same text.
struct Statement {
    enum class Kind : std::uint8_t {
        Select,
        /// The page's own BEGIN.
        Begin,
        Savepoint,
        /// Such as VACUUM, which cannot run inside a transaction.
        Standalone,
        Other,
    };
    /// What the statement does with a value.
    enum class Role : std::uint8_t {
        Other,
        /// It is a whole condition, as in `where ?`.
        Condition,
        /// It is one side of a test for equality, as in `a = ?` or `a in (?)`.
        Matched,
        /// It has some other part in a comparison.
        Compared,
        /// It is a number of rows, as in `limit ?`.
        RowCount,
    };
    struct Slot {
        /// Of its `?` in `sql`.
        std::size_t offset;
        Role role;
    };

    /// As the page wrote it, and where its first word is in the tag's text.
    std::string text;
    std::size_t start = 0;
    /// As the system is to read it.
    std::string sql;
    std::vector<Slot> slots;
    /// The first word, in lower case.
    std::string command;
    Kind kind = Kind::Other;
    /// It reads or changes rows, and neither definitions nor settings.
    bool isAboutRows = false;
    /// MySQL's forms: it is REPLACE or has ON DUPLICATE KEY UPDATE; it has IGNORE.
    bool isUpsert = false;
    bool ignoresErrors = false;
    /// It may change what names mean, or who the user is.
    bool mayRedefine = false;
    /// A quoted string in any place of it is data, and is never run as code.
    bool takesLiterals = false;
    /// Unless one of its names stands for code, it only reads, and leaves nothing behind.
    bool isPlainRead = false;
    /// Of a plain read, all words and quoted names, as the catalogue spells them. That of a call ends in `(`.
    std::vector<std::string> names;
};

/// Reads statements one by one. Empty ones are left out.
class StatementReader {
public:
    StatementReader(Dialect dialect, std::string_view text, std::span<const Binding> bindings, Budget* budget = nullptr)
        : dialect_(dialect), tracker_(dialect), text_(text), bindings_(bindings), budget_(budget) {}

    /// False at the end of the text.
    bool read(Statement& statement);
    /// In place of that: all tokens up to the end of the text.
    std::vector<std::string_view> readTokens();

private:
    [[nodiscard]] bool opensComment(std::size_t start) const;
    std::string_view nextToken();

    Dialect dialect_;
    System system_ = dialect_.system;
    SqlTracker tracker_;
    std::string_view text_;
    std::span<const Binding> bindings_;
    Budget* budget_;
    std::size_t offset_ = 0;
};

/// Fails with a server's message about a statement's syntax, and names a bound value as the likely cause.
[[noreturn]] void failSyntax(const Statement& statement, std::string message);
[[noreturn]] void failOwnPlaceholder();

} // namespace heitml::db
