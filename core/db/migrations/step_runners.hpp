// How each system gets the statements of one file. Each function is called under the database's lock, and leaves the
// file applied and recorded in a transaction that is still open.
#pragma once

#include "db/migrations/migration_script.hpp"
#include "db/migrations/migration_table.hpp"

#include <functional>
#include <string>

namespace heitml::db {

struct MigrationRun {
    Transaction& transaction;
    const MigrationScript& script;
    std::int64_t number;
    /// What is to be recorded at the end.
    MigrationRecord record;
    /// Takes the rest of a sentence that starts with the file's name.
    std::function<void(const std::string&)> remark;

    void execute(std::string_view sql) const { transaction.run(wholeStatement({transaction.system()}, sql)); }
};

void runOnSqlite(const MigrationRun& run);
void runOnPostgres(const MigrationRun& run);
/// `earlier` is the record of a try that was left partly applied, or null.
void runOnMysql(const MigrationRun& run, const MigrationRecord* earlier);

/// A database in memory has one connection only. This gives the SQL that puts its settings back as they are now.
std::string sqliteSettingsOf(Transaction& transaction);
void dropTemporaryObjects(Transaction& transaction);

} // namespace heitml::db
