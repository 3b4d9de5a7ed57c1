// How each file stands with what a database has recorded. Nothing here touches the database.
#pragma once

#include "db/migrations/migration_folder.hpp"
#include "db/migrations/migration_table.hpp"

#include <cstdint>
#include <string>

namespace heitml::db {

struct Standing {
    enum class Kind : std::uint8_t {
        Applied,
        Pending,
        PartlyApplied,
        /// It has no statements, so it is neither applied nor recorded.
        Empty,
        /// These three stop every file from being applied.
        Edited,
        OutOfOrder,
        Renumbered,
        /// Of a record whose file is gone.
        Removed,
    };

    Kind kind = Kind::Pending;
    /// The file's own record; or the one that it comes before, or was applied as.
    const MigrationRecords::value_type* entry = nullptr;
};

/// Null when the file has none.
const MigrationRecords::value_type* recordOf(const MigrationFile& file, std::string_view checksum,
                                             const MigrationRecords& records, const MigrationFolder& folder);

/// Reads the file only if it has no record. `checksum` is the file's.
Standing standingOf(const MigrationFile& file, std::string_view checksum, const MigrationRecords& records,
                    const MigrationFolder& folder, Transaction& transaction);

/// Fails, with the cure, unless the file is applied or can be.
void refuseConflict(const MigrationFile& file, const Standing& standing);

} // namespace heitml::db
