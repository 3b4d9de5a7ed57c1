#include "db/sqlite/sqlite_snapshot.hpp"

#include <utility>

namespace heitml::db {
namespace {

/// Null when the connection does not share it, as with a file that it may not write.
const void* indexOfLog(sqlite3* handle) {
    constexpr int bytesOfARegion = 32768;
    sqlite3_file* file = nullptr;
    volatile void* region = nullptr;
    const bool isMapped = sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, &file) == SQLITE_OK &&
                          file->pMethods->xShmMap(file, 0, bytesOfARegion, 0, &region) == SQLITE_OK;
    return isMapped ? const_cast<const void*>(region) : nullptr;
}

} // namespace

// While a view is held, the log cannot start again, and grows. So only reads in quick succession take one.
void SqliteSnapshot::holdIfInLoop() {
    const Clock::time_point now = Clock::now();
    if (now - std::exchange(lastLook_, now) > std::chrono::milliseconds(10))
        return;
    if (holder_ == nullptr) {
        sqlite3_stmt* made = nullptr;
        sqlite3_prepare_v2(handle_, "SELECT count(*) FROM main.sqlite_master", -1, &made, nullptr);
        holder_.reset(made);
    }
    sharedHeader_ = holder_ != nullptr ? indexOfLog(handle_) : nullptr;
    if (sharedHeader_ == nullptr)
        return;
    std::memcpy(header_.data(), sharedHeader_, header_.size());
    if (sqlite3_step(holder_.get()) != SQLITE_ROW)
        release();
}

void SqliteSnapshot::release() {
    if (std::exchange(sharedHeader_, nullptr) != nullptr)
        sqlite3_reset(holder_.get());
    reads_ = 0;
}

} // namespace heitml::db
