#include "db/sqlite/sqlite_file.hpp"

#include "db/connection.hpp"
#include "db/sqlite/sqlite_memory.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/lock_wait.hpp"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <new>
#include <optional>
#include <tuple>

namespace heitml::db {
namespace {

sqlite3* openHandle(const std::string& path) {
    setUpSqliteMemory();
    sqlite3* handle = nullptr;
    sqlite3_open_v2(path.c_str(), &handle, SQLITE_OPEN_CREATE | SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    return handle;
}

/// Of many requests that arrive at once, this succeeds for one.
bool makeFile(const std::string& path) {
    if (mknod(path.c_str(), S_IFREG | 0660, 0) != 0)
        return false;
    // What root makes goes to the folder's owner, so that one `sudo heitml run` does not lock the web server out.
    if (struct stat folder{}; geteuid() == 0 && stat(std::string(directoryOf(path)).c_str(), &folder) == 0)
        std::ignore = lchown(path.c_str(), folder.st_uid, folder.st_gid);
    return true;
}

/// The byte of a log that stands for the database which has that name now.
std::optional<off_t> markOf(const std::string& path) {
    const std::optional<FileIdentity> identity = FileIdentity::of(path);
    return identity ? std::optional(static_cast<off_t>(identity->inode % (ino_t{1} << 62U))) : std::nullopt;
}

Descriptor openLog(const std::string& path) {
    return Descriptor(open((path + "-wal").c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

/// Takes the log's name away if a connection to another file has it open. That one can still finish its work with it.
void discardForeignLog(const std::string& path, Budget& budget) {
    const Descriptor log = openLog(path);
    const std::optional<off_t> mark = log && isLocked(log) ? markOf(path) : std::nullopt;
    if (!mark || isLocked(log, *mark, 1) || !isLocked(log))
        return;
    // Of several that get here at once, the later ones must not remove the log that the first has made since.
    waitForLock(budget, path, [&] { return flock(log.get(), LOCK_EX | LOCK_NB); });
    if (isSameFile(log, path + "-wal")) {
        unlink((path + "-shm").c_str());
        unlink((path + "-wal").c_str());
    }
}

} // namespace

SqliteFile::SqliteFile(std::string path, Budget& budget)
    : path_(std::move(path)), isNew_(!isInMemory() && makeFile(path_)), handle_(openHandle(path_), sqlite3_close_v2) {
    if (sqlite3_errcode(get()) == SQLITE_NOMEM)
        throw std::bad_alloc();
    if (sqlite3_errcode(get()) != SQLITE_OK) {
        const int cause = sqlite3_system_errno(get());
        fail(
            concat("cannot open the database ", path_, ": ", cause != 0 ? std::strerror(cause) : sqlite3_errmsg(get())),
            "set datadir or dbname to a place that the web server's user can write");
    }
    if (!isInMemory())
        discardForeignLog(sqlite3_db_filename(get(), "main"), budget);
}

SqliteFile::~SqliteFile() {
    if (!hasMoved())
        return;
    // SQLite does neither for a file that has moved: complete the old file, which may be a backup now, and remove its
    // log.
    sqlite3_wal_checkpoint(get(), nullptr);
    try {
        Budget grace = cleanupBudget();
        discardForeignLog(sqlite3_db_filename(get(), "main"), grace);
    } catch (const std::exception&) {
        // Another process is at it.
    }
}

void SqliteFile::claimLog() {
    if (claimedLog_ || isInMemory())
        return;
    const std::string path = sqlite3_db_filename(get(), "main");
    Descriptor log = openLog(path);
    const std::optional<off_t> mark = log ? markOf(path) : std::nullopt;
    if (!mark || hasMoved())
        return;
    struct flock range {};
    range.l_type = F_RDLCK;
    range.l_start = *mark;
    range.l_len = 1;
    if (fcntl(log.get(), F_OFD_SETLK, &range) == 0)
        claimedLog_ = std::move(log);
}

bool SqliteFile::hasMoved() const {
    int hasMoved = 0;
    sqlite3_file_control(get(), "main", SQLITE_FCNTL_HAS_MOVED, &hasMoved);
    return hasMoved != 0;
}

std::string lastSqliteError(sqlite3* handle) {
    const int cause = sqlite3_errcode(handle) == SQLITE_IOERR ? sqlite3_system_errno(handle) : 0;
    return cause != 0 ? concat(sqlite3_errmsg(handle), ": ", std::strerror(cause)) : sqlite3_errmsg(handle);
}

} // namespace heitml::db
