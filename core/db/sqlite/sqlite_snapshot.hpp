// Outside a transaction, SQLite locks and unlocks the log for each read, and those two system calls take longer than a
// small query. So a page that reads in a tight loop keeps one view of the database open, by a statement that is left
// unfinished. It still sees each commit of others at once: every commit changes the header of the log's index, which
// lies in shared memory (https://sqlite.org/walformat.html), and the view is given up when that differs.
#pragma once

#include <sqlite3.h>

#include <array>
#include <chrono>
#include <cstring>
#include <memory>

namespace heitml::db {

class SqliteSnapshot {
public:
    explicit SqliteSnapshot(sqlite3* handle) : handle_(handle) {}

    /// After a read outside a transaction. The database must have a write-ahead log, and no other may be attached.
    void countRead() {
        if (sharedHeader_ == nullptr && ++reads_ % readsOfALoop == 0)
            holdIfInLoop();
    }
    /// Before a read.
    void releaseIfOld() {
        if (sharedHeader_ != nullptr && std::memcmp(sharedHeader_, header_.data(), header_.size()) != 0)
            release();
    }
    /// Before anything else, and when the request ends.
    void release();

private:
    using Clock = std::chrono::steady_clock;
    static constexpr unsigned readsOfALoop = 128;

    void holdIfInLoop();

    sqlite3* handle_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> holder_{nullptr, sqlite3_finalize};
    /// Null unless a view is held.
    const void* sharedHeader_ = nullptr;
    /// As it was before the view was taken.
    std::array<char, 48> header_{};
    unsigned reads_ = 0;
    Clock::time_point lastLook_;
};

} // namespace heitml::db
