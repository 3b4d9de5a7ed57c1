// An open SQLite database file. A long-running worker keeps it open, so it has to notice when someone deletes the file
// or moves another into its place, and then keep the old file's write-ahead log from being applied to the new one.
#pragma once

#include <memory>
#include <string>

struct sqlite3;

namespace heitml::db {

class SqliteFile {
public:
    /// Makes the file if it is missing.
    explicit SqliteFile(std::string path);
    SqliteFile(const SqliteFile&) = delete;
    SqliteFile& operator=(const SqliteFile&) = delete;
    ~SqliteFile();

    [[nodiscard]] sqlite3* get() const { return handle_.get(); }
    [[nodiscard]] bool isInMemory() const { return path_ == ":memory:"; }
    [[nodiscard]] bool isNew() const { return isNew_; }
    /// The path no longer leads to this file.
    [[nodiscard]] bool hasMoved() const;

private:
    std::string path_;
    bool isNew_ = false;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

} // namespace heitml::db
