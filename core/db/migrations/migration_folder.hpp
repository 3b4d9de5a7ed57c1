// The numbered .sql files of a site's migrations.
#pragma once

#include "support/budget.hpp"
#include "support/system/files.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

/// What a name starts with: digits, or a date such as 2026-01-05 and any further groups of digits.
struct MigrationNumber {
    /// Nothing unless there is one that fits 64 bits.
    static std::optional<MigrationNumber> of(std::string_view name);

    /// All its digits. It stands for the file in heitml_migrations.
    std::int64_t value = 0;
    /// Its groups of digits, which give the order. Release 1.1 knew only the first, and recorded that.
    std::vector<std::int64_t> groups;
};

struct MigrationFile {
    MigrationNumber number;
    std::string name;
    std::string path;
    /// When the folder was listed.
    FileStamp stamp;

    /// Fails when it has changed since.
    [[nodiscard]] std::string read(Budget& budget) const;
    /// False also where the system will not tell: for another user's file, or one on a network.
    [[nodiscard]] bool isOpenForWriting() const;
};

/// Made by listing the folder, without opening a file.
struct MigrationFolder {
    /// Fails on a .sql file without a number, and on two with the same.
    MigrationFolder(const std::string& path, Budget& budget);

    /// Null when there is none.
    [[nodiscard]] const MigrationFile* find(std::int64_t number) const;

    /// In order.
    std::vector<MigrationFile> files;
    /// Changes whenever a file does, unless one is so new that its stamp might not.
    std::string fingerprint;
    bool isTooFreshToTrust = false;
};

} // namespace heitml::db
