// An open SQLite database file. A long-running worker keeps it open, so it has to notice when someone deletes the file
// or moves another into its place, and then keep the old file's write-ahead log from being applied to the new one.
//
// Only proof lets a log be deleted. Every connection marks the log with the database that it belongs to: a lock on the
// byte whose offset is that file's inode number. SQLite itself never locks the log. A log that a crash left has no
// mark.
#pragma once

#include "support/budget.hpp"
#include "support/system/files.hpp"

#include <memory>
#include <string>

struct sqlite3;

namespace heitml::db {

class SqliteFile {
public:
    /// Makes the file if it is missing.
    SqliteFile(std::string path, Budget& budget);
    SqliteFile(const SqliteFile&) = delete;
    SqliteFile& operator=(const SqliteFile&) = delete;
    ~SqliteFile();

    [[nodiscard]] sqlite3* get() const { return handle_.get(); }
    [[nodiscard]] bool isInMemory() const { return path_ == ":memory:"; }
    [[nodiscard]] bool isNew() const { return isNew_; }
    /// The path no longer leads to this file.
    [[nodiscard]] bool hasMoved() const;
    /// Marks the log, if there is one by now.
    void claimLog();

private:
    std::string path_;
    bool isNew_ = false;
    /// Closed after the database.
    Descriptor claimedLog_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// SQLite's words for its last error, and the system's for an I/O error, which may be no more than a full disk.
std::string lastSqliteError(sqlite3* handle);

} // namespace heitml::db
