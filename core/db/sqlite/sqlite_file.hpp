// An open SQLite database file. A long-running worker keeps it open, so it has to notice when someone deletes the file
// or moves another into its place, and then keep the old file's write-ahead log from being applied to the new one.
//
// Only proof lets a log be taken away, and there are three:
//
// - Every connection marks the log with the database that it belongs to: a lock on the byte whose offset is that file's
//   inode number. SQLite itself never locks the log. Marks end with their process, so a crash leaves none.
// - A writer labels the log, in an extended attribute, with the identities of both files. The same log beside another
//   database is foreign. A copy of both is not, since the log's own identity then differs too.
// - A database says in its header whether it has a log, before there is one. The copies that heitml makes say no.
#pragma once

#include "support/budget.hpp"
#include "support/system/files.hpp"

#include <cstdint>
#include <memory>
#include <optional>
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
    [[nodiscard]] const std::string& path() const { return path_; }
    [[nodiscard]] bool isInMemory() const { return path_ == ":memory:"; }
    [[nodiscard]] bool isNew() const { return isNew_; }
    /// The path no longer leads to this file.
    [[nodiscard]] bool hasMoved() const;
    /// Marks the log, if there is one by now.
    void claimLog();
    /// With the write lock held, and before the first change.
    void startWriting();
    /// SQLite reuses its log but never shortens it, and cannot even reuse it while readers overlap. Between requests,
    /// this says whether the log is due to be emptied, and for how many seconds that may wait for readers, while
    /// writers wait for it.
    [[nodiscard]] std::optional<double> patienceForEmptyingLog();

private:
    [[nodiscard]] std::int64_t logSize() const;

    std::string path_;
    bool isNew_ = false;
    bool hasLabelledLog_ = false;
    /// As the present request's first write found it.
    std::optional<std::int64_t> earlierLogSize_;
    /// Closed after the database.
    Descriptor claimedLog_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

/// SQLite's words for its last error, and the system's for an I/O error, which may be no more than a full disk.
std::string lastSqliteError(sqlite3* handle);

} // namespace heitml::db
