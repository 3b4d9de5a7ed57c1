#include "services/system/file_copy.hpp"

#include "db/sqlite/sqlite_copy.hpp"
#include "services/system/file_replacement.hpp"
#include "support/failure.hpp"
#include "support/file_identity.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <algorithm>

namespace heitml {

std::optional<FileContents> LockKeepingReader::read(const std::string& path, std::size_t limit) {
    std::erase_if(open_, [](const Descriptor& file) { return !isLocked(file); });
    const auto known = std::ranges::find_if(open_, [&](const Descriptor& file) { return isSameFile(file, path); });
    if (known != open_.end() && lseek(known->get(), 0, SEEK_SET) == 0)
        return readFile(*known, path, limit);
    Descriptor file = openForReading(path);
    if (!file)
        return std::nullopt;
    return readFile(isLocked(file) ? open_.emplace_back(std::move(file)) : file, path, limit);
}

bool hasWriteAheadLog(const std::string& path) {
    return FileStamp::of(path).size > 0 && FileStamp::of(path + "-wal").exists() &&
           FileStamp::of(path + "-shm").exists();
}

void copyDatabase(const std::string& source, const std::string& target, unsigned permissionsIfNew, Budget& budget) {
    const auto fill = [&](const Descriptor& /*file*/, const std::string& draft) {
        db::copySqlite(source, draft, budget);
        return true;
    };
    if (!replaceFile(target, fill, permissionsIfNew))
        failSystem(concat("cannot write ", printable(target)));
}

} // namespace heitml
