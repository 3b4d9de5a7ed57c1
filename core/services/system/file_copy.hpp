// Reading and copying files that may be SQLite databases in use.
#pragma once

#include "runtime/parts.hpp"
#include "support/budget.hpp"
#include "support/system/files.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace heitml {

/// Closing any descriptor of a file drops all POSIX locks that the process has on it, SQLite's too. So a file that
/// somebody has locked stays open after it was read, until its locks are gone.
class LockKeepingReader final : public Part {
public:
    /// As readFile().
    std::optional<FileContents> read(const std::string& path, std::size_t limit);
    /// Whether it is one of the files of an SQLite database that is in use.
    bool isLockedBySqlite(const std::string& path);

    /// The descriptor that is kept for the file; or else `own`, newly opened, and empty if there is no such file.
    const Descriptor& open(const std::string& path, Descriptor& own);

private:
    std::vector<Descriptor> open_;
};

/// Whether the file is an SQLite database of which the newest rows may be in a log beside it.
bool hasWriteAheadLog(const std::string& path);

/// As replaceFile(), with a whole copy of the database.
void copyDatabase(const std::string& source, const std::string& target, unsigned permissionsIfNew, Budget& budget);

} // namespace heitml
