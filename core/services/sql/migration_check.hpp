// What a request does about the option `migrations` before its first statement. As a rule nothing is to be applied, and
// finding that out opens no migration: it lists their folder, and on a new connection asks the database once.
//
// A file may be met while it is copied or saved. So a request acts on one that differs from its record, whether to
// apply it or to fail, only when it has stood still for a while; until then the request waits.
#pragma once

#include "db/migrations/migration_folder.hpp"
#include "db/transaction.hpp"
#include "services/services.hpp"

namespace heitml {

/// Does nothing while `automigrate` is off.
void ensureMigrated(Services& services, db::Transaction& transaction);

/// For an operator: applies the files at once, unless one is open for writing, and whatever requests have met before.
void migrateNow(Services& services, db::Transaction& transaction, const std::function<void(const std::string&)>& note);

/// Fails when the web server could hand the files out.
db::MigrationFolder listMigrations(Services& services);

} // namespace heitml
