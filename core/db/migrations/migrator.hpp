// Brings a database up to date with the migration files.
#pragma once

#include "db/migrations/migration_folder.hpp"
#include "db/transaction.hpp"

#include <functional>

namespace heitml::db {

/// Applies each file that the database has not had, in a transaction of its own and under the database's lock, and
/// reports it. Fails, before it applies any, when the files do not fit what was applied.
void applyMigrations(Transaction& transaction, const MigrationFolder& folder,
                     const std::function<void(const MigrationFile&)>& report);

} // namespace heitml::db
