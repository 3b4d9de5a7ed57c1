#include "support/system/cache_folder.hpp"

#include "support/concat.hpp"

#include <cstdlib>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace heitml {

/// The default data folder is slow to find, and making it would settle where a later database goes.
std::string cacheFolder(const Config& config) {
    if (!config.dataDir.empty())
        return joinPath(normalPath(config.dataDir), concat("cache-", geteuid()));
    const char* const chosen = secure_getenv("TMPDIR");
    return joinPath(chosen != nullptr && chosen[0] == '/' ? chosen : "/tmp", concat("heitml-cache-", geteuid()));
}

Descriptor openPrivateFolder(const std::string& path) {
    Descriptor folder(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    struct stat status {};
    const bool isPrivate = folder && fstat(folder.get(), &status) == 0 && status.st_uid == geteuid() &&
                           (status.st_mode & (S_IRWXG | S_IRWXO)) == 0;
    return isPrivate ? std::move(folder) : Descriptor();
}

} // namespace heitml
