// The table heitml_migrations, which records what a database has had. It is a stored format: see docs/migrations.md.
#pragma once

#include "db/transaction.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

namespace heitml::db {

struct MigrationRecord {
    std::string name;
    /// Of the file's text, or of the statements that are done.
    std::string checksum;
    /// Set while only the first statements are applied, which MySQL cannot take back.
    std::optional<std::size_t> statementsDone;
};

using MigrationRecords = std::map<std::int64_t, MigrationRecord>;

/// Asks the catalogue, and changes nothing.
bool hasMigrationTable(Transaction& transaction);
void createMigrationTable(Transaction& transaction);
/// Fails when there is no table, or a row is from a later release.
MigrationRecords readMigrationRecords(Transaction& transaction);
void writeMigrationRecord(Transaction& transaction, std::int64_t number, const MigrationRecord& record);

} // namespace heitml::db
