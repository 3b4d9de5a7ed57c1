#include "support/system/file_replacement.hpp"

#include "support/concat.hpp"
#include "support/digest.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

namespace heitml {

bool replaceFile(const std::string& path, std::string_view bytes, unsigned permissionsIfNew) {
    return replaceFile(
        path, [&](const Descriptor& file, const std::string& /*draft*/) { return writeAll(file.get(), bytes); },
        permissionsIfNew);
}

bool replaceFile(const std::string& path,
                 const std::function<bool(const Descriptor& file, const std::string& draft)>& fill,
                 unsigned permissionsIfNew) {
    struct stat old {};
    const bool exists = stat(path.c_str(), &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        errno = S_ISDIR(old.st_mode) ? EISDIR : EINVAL;
        return false;
    }
    // A dot file, which web servers are told not to serve.
    const std::string draft = joinPath(directoryOf(path), concat(".heitml-draft-", hexadecimalOf(randomBytes(8))));
    const Descriptor file(
        open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : permissionsIfNew));
    if (!file)
        return false;
    try {
        if (fill(file, draft) && (!exists || fchmod(file.get(), old.st_mode & 0777U) == 0) &&
            fdatasync(file.get()) == 0 && std::rename(draft.c_str(), path.c_str()) == 0)
            return true;
    } catch (...) {
        unlink(draft.c_str());
        throw;
    }
    const int cause = errno;
    unlink(draft.c_str());
    errno = cause;
    return false;
}

} // namespace heitml
