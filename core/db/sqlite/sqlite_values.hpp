// How values pass to and from SQLite, which has integers, reals and text, but neither decimals nor Booleans.
//
// A decimal goes in as the real that prints as the same number, since only a number compares and adds as one wherever
// it stands. A whole one past 2^53 goes in as an integer. Any other would be rounded, and is refused.
//
// What comes out has the type that it is stored in. Where the rules say so, the type that its column was declared with
// makes a decimal or a Boolean of it. An expression has no declared type.
#pragma once

#include "db/parameter.hpp"
#include "db/rows.hpp"

#include <sqlite3.h>

#include <cstdint>
#include <new>
#include <vector>

namespace heitml::db {

/// Null is all that SQLite says when it has no memory for a text.
template <class Text>
const Text* present(const Text* text) {
    if (text == nullptr)
        throw std::bad_alloc();
    return text;
}

/// Gives SQLite's result code.
int bindToSqlite(sqlite3_stmt* prepared, int index, const Parameter& parameter);

/// Reads the rows of a statement that has made its first step.
class SqliteResult {
public:
    SqliteResult(sqlite3_stmt* prepared, Rows& rows);

    /// False when the row is past the limit.
    bool addRow();

private:
    struct TypedColumn {
        static constexpr int anyPlaces = -1;

        std::uint32_t index;
        bool isBoolean;
        int places = anyPlaces;
    };

    void noteType(std::uint32_t column);

    sqlite3_stmt* prepared_;
    Rows& rows_;
    /// In the order of the columns.
    std::vector<TypedColumn> typed_;
};

} // namespace heitml::db
