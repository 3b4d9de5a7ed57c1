#include "services/system/file_copy.hpp"

#include "db/sqlite/sqlite_copy.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/sqlite_files.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <algorithm>

namespace heitml {

const Descriptor& LockKeepingReader::open(const std::string& path, Descriptor& own) {
    std::erase_if(open_, [](const Descriptor& file) { return !isLocked(file); });
    const auto known = std::ranges::find_if(open_, [&](const Descriptor& file) { return isSameFile(file, path); });
    if (known != open_.end() && lseek(known->get(), 0, SEEK_SET) == 0)
        return *known;
    own = openForReading(path);
    return own && isLocked(own) ? open_.emplace_back(std::move(own)) : own;
}

std::optional<FileContents> LockKeepingReader::read(const std::string& path, std::size_t limit) {
    Descriptor own;
    const Descriptor& file = open(path, own);
    if (!file)
        return std::nullopt;
    return readFile(file, path, limit);
}

bool LockKeepingReader::isLockedBySqlite(const std::string& path) {
    if (access(path.c_str(), R_OK) != 0)
        return false;
    Descriptor own;
    const Descriptor& file = open(path, own);
    // It locks single bytes and never the first, whereas a program that writes a log locks all of the file.
    return file && isLocked(file) && !isLocked(file, 0, 1);
}

bool hasWriteAheadLog(const std::string& path) {
    return FileStamp::of(path).size > 0 && FileStamp::of(path + "-wal").exists() &&
           FileStamp::of(path + "-shm").exists();
}

void copyDatabase(const std::string& source, const std::string& target, unsigned permissionsIfNew, Budget& budget) {
    const auto fill = [&](const Descriptor& /*file*/, const std::string& draft) {
        try {
            db::copySqlite(source, draft, budget);
        } catch (...) {
            // SQLite leaves its files behind when it cannot close the draft in order, as on a full disk.
            for (const char* const ending : sqliteEndings)
                unlink((draft + ending).c_str());
            throw;
        }
        return true;
    };
    if (!replaceFile(target, fill, permissionsIfNew))
        failSystem(concat("cannot write ", printable(target)));
}

} // namespace heitml
