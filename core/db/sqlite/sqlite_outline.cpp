#include "db/sqlite/sqlite_outline.hpp"

#include "db/sqlite/sqlite_file.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <sqlite3.h>

#include <algorithm>

namespace heitml::db {
namespace {

/// Adds the first value of each row.
bool collect(const SqliteFile& file, const std::string& sql, std::set<std::string>& values) {
    const auto add = [](void* all, int /*width*/, char** cells, char** /*names*/) {
        if (cells[0] != nullptr)
            static_cast<std::set<std::string>*>(all)->emplace(cells[0]);
        return 0;
    };
    const int code = sqlite3_exec(file.get(), sql.c_str(), add, &values, nullptr);
    if (code == SQLITE_BUSY)
        fail(concat("cannot read the database ", printable(file.path()), ": ", lastSqliteError(file.get())));
    return code == SQLITE_OK;
}

bool overlap(const std::set<std::string>& some, const std::set<std::string>& others) {
    return std::ranges::any_of(some, [&](const std::string& one) { return others.contains(one); });
}

} // namespace

std::optional<SqliteOutline> SqliteOutline::of(const SqliteFile& file) {
    constexpr int millisecondsOfAMinute = 60000;
    sqlite3_busy_timeout(file.get(), millisecondsOfAMinute);
    constexpr std::string_view isOwn =
        " WHERE t.type = 'table' AND t.name NOT GLOB 'sqlite_*' AND t.name NOT GLOB 'heitml_*'";
    SqliteOutline outline;
    // A virtual table has no root page, and only its module knows its columns.
    if (!collect(file, concat("SELECT lower(t.name) FROM sqlite_master t", isOwn), outline.tables) ||
        !collect(file,
                 concat("SELECT lower(t.name || '.' || c.name) FROM sqlite_master t, pragma_table_info(t.name) c",
                        isOwn, " AND t.rootpage > 0"),
                 outline.columns))
        return std::nullopt;
    // That table may be missing.
    collect(file, "SELECT checksum FROM heitml_migrations", outline.migrations);
    return outline;
}

bool SqliteOutline::isRelatedTo(const SqliteOutline& other) const {
    return tables.empty() || other.tables.empty() || overlap(tables, other.tables) ||
           overlap(migrations, other.migrations);
}

bool SqliteOutline::covers(const SqliteOutline& other) const {
    return std::ranges::includes(tables, other.tables) && std::ranges::includes(columns, other.columns);
}

} // namespace heitml::db
