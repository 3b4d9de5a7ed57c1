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
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <new>
#include <optional>
#include <tuple>
#include <utility>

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

constexpr const char* labelName = "user.heitml.owner";

/// Inode numbers are used again, but not with the same time of birth. Empty where the file system keeps none.
std::string lastingIdentityOf(int folderOrFile, const char* path) {
    struct statx status {};
    if (statx(folderOrFile, path, AT_EMPTY_PATH, STATX_INO | STATX_BTIME, &status) != 0 ||
        (status.stx_mask & STATX_BTIME) == 0)
        return {};
    return concat(status.stx_ino, ":", status.stx_btime.tv_sec, ".", status.stx_btime.tv_nsec);
}

/// The label is this, and then the database's identity. It starts with its version.
std::string labelStartFor(const Descriptor& log) {
    const std::string identity = lastingIdentityOf(log.get(), "");
    return identity.empty() ? "" : concat("1 ", identity, " ");
}

bool isLabelledForAnother(const Descriptor& log, const std::string& path) {
    std::array<char, 128> bytes{};
    const ssize_t size = fgetxattr(log.get(), labelName, bytes.data(), bytes.size());
    if (size <= 0)
        return false;
    const std::string_view label(bytes.data(), static_cast<std::size_t>(size));
    const std::string start = labelStartFor(log);
    const std::string database = lastingIdentityOf(AT_FDCWD, path.c_str());
    return !start.empty() && !database.empty() && label.starts_with(start) && label.substr(start.size()) != database;
}

/// Reads through SQLite's descriptor, since closing another would release all this process's locks on the file.
bool saysItHasNoLog(sqlite3* handle) {
    constexpr int placeOfVersion = 19;
    sqlite3_file* file = nullptr;
    unsigned char version = 0;
    return sqlite3_file_control(handle, "main", SQLITE_FCNTL_FILE_POINTER, &file) == SQLITE_OK &&
           file->pMethods != nullptr && file->pMethods->xRead(file, &version, 1, placeOfVersion) == SQLITE_OK &&
           version == 1;
}

/// Takes the log's name away if it belongs to another file. A connection to that one can still finish its work with it.
/// If there is none, the log may hold that file's last rows, and is kept under another name.
void discardForeignLog(const SqliteFile& database, Budget& budget) {
    const std::string path = sqlite3_db_filename(database.get(), "main");
    const Descriptor log = openLog(path);
    if (!log)
        return;
    const bool isInUse = isLocked(log);
    if (isInUse) {
        if (const std::optional<off_t> mark = markOf(path); !mark || isLocked(log, *mark, 1) || !isLocked(log))
            return;
    } else if (!(isLabelledForAnother(log, path) || saysItHasNoLog(database.get())) || database.hasMoved()) {
        return;
    }
    // Of several that get here at once, the later ones must not remove the log that the first has made since.
    waitForLock(budget, path, [&] { return flock(log.get(), LOCK_EX | LOCK_NB); });
    if (!isSameFile(log, path + "-wal"))
        return;
    unlink((path + "-shm").c_str());
    if (isInUse)
        unlink((path + "-wal").c_str());
    else if (const std::string aside = joinPath(directoryOf(path), concat(".", fileNameOf(path), "-wal-replaced"));
             std::rename((path + "-wal").c_str(), aside.c_str()) != 0)
        failSystem(concat("cannot take away ", path, "-wal, which is the log of a database that has been replaced"));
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
        discardForeignLog(*this, budget);
}

SqliteFile::~SqliteFile() {
    if (!hasMoved())
        return;
    // SQLite does neither for a file that has moved: complete the old file, which may be a backup now, and remove its
    // log.
    sqlite3_wal_checkpoint(get(), nullptr);
    try {
        Budget grace = cleanupBudget();
        discardForeignLog(*this, grace);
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

void SqliteFile::startWriting() {
    claimLog();
    if (!claimedLog_)
        return;
    if (!earlierLogSize_)
        earlierLogSize_ = logSize();
    if (std::exchange(hasLabelledLog_, true))
        return;
    const std::string start = labelStartFor(claimedLog_);
    const std::string database = lastingIdentityOf(AT_FDCWD, sqlite3_db_filename(get(), "main"));
    if (const std::string label = start + database; !start.empty() && !database.empty() && !hasMoved())
        fsetxattr(claimedLog_.get(), labelName, label.data(), label.size(), 0);
}

std::optional<double> SqliteFile::patienceForEmptyingLog() {
    // Twice what a log reaches when nothing is in the way.
    constexpr std::int64_t step = std::int64_t{8} << 20U;
    const std::int64_t size = logSize();
    const std::int64_t earlier = std::exchange(earlierLogSize_, std::nullopt).value_or(size);
    if (size < step)
        return std::nullopt;
    // Only a request that took the log past another step waits. So one long reader does not slow every writer.
    return size / step > earlier / step ? 0.5 : 0;
}

std::int64_t SqliteFile::logSize() const {
    return claimedLog_ ? lseek(claimedLog_.get(), 0, SEEK_END) : 0;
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
