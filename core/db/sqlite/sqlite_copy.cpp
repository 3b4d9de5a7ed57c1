#include "db/sqlite/sqlite_copy.hpp"

#include "db/sqlite/sqlite_file.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <chrono>
#include <memory>

namespace heitml::db {

void copySqlite(const std::string& source, const std::string& target, Budget& budget) {
    copySqlite(SqliteFile(source, budget), target, budget);
}

// VACUUM INTO would number the rows of some tables anew.
void copySqlite(const SqliteFile& from, const std::string& target, Budget& budget) {
    const SqliteFile to(target, budget);
    const auto check = [&](bool isDone, sqlite3* handle) {
        budget.checkTime();
        if (!isDone)
            fail(concat("cannot copy the database ", printable(from.path()), ": ", lastSqliteError(handle)));
    };
    const auto run = [&](sqlite3* handle, const char* sql) {
        check(sqlite3_exec(handle, sql, nullptr, nullptr, nullptr) == SQLITE_OK, handle);
    };
    const std::chrono::milliseconds patience =
        std::min<std::chrono::milliseconds>(budget.timeLeft(), std::chrono::minutes(1));
    sqlite3_busy_timeout(from.get(), static_cast<int>(patience.count()));
    // Outside one reading transaction, the copy would start again after each write to the source.
    run(from.get(), "BEGIN; SELECT count(*) FROM sqlite_master");
    run(to.get(), "PRAGMA journal_mode=OFF");

    constexpr int pagesBetweenChecks = 1000;
    std::unique_ptr<sqlite3_backup, int (*)(sqlite3_backup*)> backup(
        sqlite3_backup_init(to.get(), "main", from.get(), "main"), sqlite3_backup_finish);
    check(backup != nullptr, to.get());
    int code = SQLITE_OK;
    while ((code = sqlite3_backup_step(backup.get(), pagesBetweenChecks)) == SQLITE_OK)
        budget.checkTime();
    backup.reset();
    check(code == SQLITE_DONE, to.get());
    run(from.get(), "COMMIT");
    // The copy says that it has a log, as its source does.
    run(to.get(), "SELECT count(*) FROM sqlite_master; PRAGMA journal_mode=DELETE");
}

} // namespace heitml::db
