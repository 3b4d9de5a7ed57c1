// The numbered .sql files of a site's migrations.
#pragma once

#include "support/budget.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace heitml::db {

struct MigrationFile {
    std::int64_t number;
    std::string name;
    std::string path;

    /// As UTF-8 with LF, so that a change of encoding or line ends is no edit.
    [[nodiscard]] std::string read(Budget& budget) const;
};

/// Made by listing the folder, without opening a file.
struct MigrationFolder {
    /// Fails on a .sql file without a number, and on two with the same.
    MigrationFolder(const std::string& path, Budget& budget);

    /// In order.
    std::vector<MigrationFile> files;
    /// Changes whenever a file does. Empty while one is so new that it might not.
    std::string fingerprint;
};

} // namespace heitml::db
