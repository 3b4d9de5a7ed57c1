#include "db/sqlite_file.hpp"

#include "support/failure.hpp"
#include "support/files.hpp"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <tuple>

namespace heitml::db {
namespace {

using Handle = std::unique_ptr<sqlite3, int (*)(sqlite3*)>;

Handle openHandle(const std::string& path, int flags) {
    sqlite3* handle = nullptr;
    sqlite3_open_v2(path.c_str(), &handle, flags | SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr);
    return {handle, sqlite3_close_v2};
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

bool isLockedByAnyone(const std::string& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    struct flock lock {};
    lock.l_type = F_WRLCK;
    // Unlike F_GETLK, this also sees the locks of this process.
    return file && fcntl(file.get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

/// A connection in WAL mode holds a lock on both the database and the log's index. So an index that is locked while the
/// database is not belongs to a file that used to have this name. A log that a crash left has no lock, and stays.
void discardForeignLog(sqlite3* handle) {
    const std::string path = sqlite3_db_filename(handle, "main");
    const std::string index = path + "-shm";
    sqlite3_file* file = nullptr;
    if (access(index.c_str(), F_OK) != 0 ||
        sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, &file) != SQLITE_OK ||
        file->pMethods == nullptr)
        return;
    if (file->pMethods->xLock(file, SQLITE_LOCK_SHARED) == SQLITE_OK &&
        file->pMethods->xLock(file, SQLITE_LOCK_RESERVED) == SQLITE_OK &&
        file->pMethods->xLock(file, SQLITE_LOCK_EXCLUSIVE) == SQLITE_OK && isLockedByAnyone(index)) {
        unlink((path + "-wal").c_str());
        unlink(index.c_str());
    }
    file->pMethods->xUnlock(file, SQLITE_LOCK_NONE);
}

} // namespace

SqliteFile::SqliteFile(std::string path)
    : path_(std::move(path)), isNew_(!isInMemory() && makeFile(path_)), handle_(openHandle(path_, SQLITE_OPEN_CREATE)) {
    if (sqlite3_errcode(get()) != SQLITE_OK) {
        const int cause = sqlite3_system_errno(get());
        fail(
            concat("cannot open the database ", path_, ": ", cause != 0 ? std::strerror(cause) : sqlite3_errmsg(get())),
            "set datadir or dbname to a place that the web server's user can write");
    }
    if (!isInMemory())
        discardForeignLog(get());
}

SqliteFile::~SqliteFile() {
    if (!hasMoved())
        return;
    // SQLite does neither for a file that has moved: complete the old file, which may be a backup now, and remove its
    // log.
    sqlite3_wal_checkpoint(get(), nullptr);
    if (const Handle successor = openHandle(path_, 0); sqlite3_errcode(successor.get()) == SQLITE_OK)
        discardForeignLog(successor.get());
}

bool SqliteFile::hasMoved() const {
    int hasMoved = 0;
    sqlite3_file_control(get(), "main", SQLITE_FCNTL_HAS_MOVED, &hasMoved);
    return hasMoved != 0;
}

} // namespace heitml::db
