// What tells one site's database from another's. No file says whose it is, so its tables and migrations have to.
#pragma once

#include <optional>
#include <set>
#include <string>

namespace heitml::db {

class SqliteFile;

struct SqliteOutline {
    /// Nothing when the file is too damaged to say.
    static std::optional<SqliteOutline> of(const SqliteFile& file);

    /// They share a table or an applied migration, or one of them has no table that could show a difference.
    [[nodiscard]] bool isRelatedTo(const SqliteOutline& other) const;
    /// It has every table and column of the other.
    [[nodiscard]] bool covers(const SqliteOutline& other) const;

    /// In lower case, and without those of SQLite and heitml, which any site may have.
    std::set<std::string> tables;
    /// As `table.column`.
    std::set<std::string> columns;
    /// Their checksums.
    std::set<std::string> migrations;
};

} // namespace heitml::db
