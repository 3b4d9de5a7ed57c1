// Brings a database up to date with the migration files.
#pragma once

#include "db/migrations/migration_plan.hpp"

#include <functional>
#include <string>
#include <vector>

namespace heitml::db {

struct MigrationOptions {
    /// Called before a file is read, and again after the wait for the database's lock, which `onWait` announces.
    std::function<void(const MigrationFile&, const std::string& checksum)> onStart;
    std::function<void()> onWait;
    std::function<void(const std::string& line)> note;
    /// The tracer and the takers of the database's own warnings.
    Transaction::Reporter reporter;
    /// An operator has asked for it, so a dump may write into SQLite's catalogue.
    bool isTrusted = false;
};

/// Applies each file that the database has not had, in a transaction of its own and under the database's lock. Each
/// gets a new connection, so nothing that it sets reaches the next file or the page; `site` itself is used only for a
/// database in memory. Fails, before it applies any, when the files do not fit what was applied.
void applyMigrations(Transaction& site, const MigrationFolder& folder, const MigrationOptions& options);

struct MigrationStatus {
    std::string name;
    Standing::Kind kind;
};

/// Of all files, and then of the records that have none. It changes nothing, and makes no table and no database.
std::vector<MigrationStatus> migrationStatus(Transaction& transaction, const MigrationFolder& folder);

/// Records the present text of an edited file as the one that was applied, and runs none of it. False if it is that.
bool acceptMigration(Transaction& transaction, const MigrationFolder& folder, const MigrationFile& file);

} // namespace heitml::db
