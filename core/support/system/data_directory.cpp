#include "support/system/data_directory.hpp"

#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>

namespace heitml {
namespace {

constexpr std::string_view systemDirectory = "/var/lib/heitml";
constexpr std::string_view advice = "set datadir in the configuration file to a folder that this user can write";

/// What root makes goes to the owner of the folder above, so that one `sudo heitml run` does not lock the server out.
bool makeDirectory(const std::string& path) {
    if (mkdir(path.c_str(), S_IRWXU) != 0)
        return errno == EEXIST;
    struct stat above {};
    if (geteuid() != 0 || stat(std::string(directoryOf(path)).c_str(), &above) != 0 || above.st_uid == 0 ||
        (above.st_mode & S_ISVTX) != 0)
        return true;
    const Descriptor made(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
    return made && fchown(made.get(), above.st_uid, above.st_gid) == 0;
}

bool isWritable(const std::string& directory) {
    return access(concat(directory, "/").c_str(), W_OK | X_OK) == 0;
}

/// Readable for people, and made unique by the hash.
std::string folderNameFor(std::string_view documentRoot) {
    constexpr std::size_t longestHint = 60;
    std::string hint(documentRoot.substr(documentRoot.size() - std::min(documentRoot.size(), longestHint)));
    std::replace_if(
        hint.begin(), hint.end(), [](char character) { return !isLetterOrDigit(character); }, '-');
    hint += '-';
    hint.erase(0, hint.find_first_not_of('-'));
    return hint + digestOf(documentRoot).substr(0, 16);
}

/// Empty unless the variable holds an absolute path.
std::string pathInEnvironment(const char* name) {
    const char* const value = secure_getenv(name);
    return value != nullptr && value[0] == '/' ? value : "";
}

/// Empty when the user has none.
std::string stateDirectory(std::string_view documentRoot) {
    if (const std::string state = pathInEnvironment("XDG_STATE_HOME"); !state.empty())
        return joinPath(state, "heitml");
    std::string home = pathInEnvironment("HOME");
    if (home.empty()) {
        // Web servers pass no HOME. Their user's home may well be the site, where data could be downloaded.
        std::array<char, 4096> text{};
        passwd entry{};
        passwd* found = nullptr;
        getpwuid_r(geteuid(), &entry, text.data(), text.size(), &found);
        if (found != nullptr && entry.pw_dir[0] == '/' && !isInside(normalPath(entry.pw_dir), documentRoot))
            home = entry.pw_dir;
    }
    return !home.empty() && access(home.c_str(), X_OK) == 0 ? joinPath(home, ".local/state/heitml") : "";
}

/// Anyone can make a folder or a link of the expected name first. Such a one is passed over, never used.
std::string temporaryDirectory() {
    constexpr int mostTries = 16;
    const std::string chosen = pathInEnvironment("TMPDIR");
    const std::string base = chosen.empty() ? "/tmp" : chosen;
    const uid_t user = geteuid();
    for (int number = 0; number < mostTries; ++number) {
        std::string path = joinPath(base, concat("heitml-", user, "-", number));
        struct stat status {};
        if ((mkdir(path.c_str(), S_IRWXU) == 0 || errno == EEXIST) && lstat(path.c_str(), &status) == 0 &&
            S_ISDIR(status.st_mode) && status.st_uid == user && (status.st_mode & (S_IRWXG | S_IRWXO)) == 0)
            return path;
    }
    fail(concat("there is no data folder, and no private one can be made in ", base), std::string(advice));
}

std::string made(std::string path) {
    if (!makeDirectories(path))
        failSystem(concat("cannot make the data folder (datadir) ", path));
    return path;
}

} // namespace

bool makeDirectories(const std::string& path) {
    if (makeDirectory(path))
        return true;
    const std::string above(directoryOf(path));
    return errno == ENOENT && above != path && makeDirectories(above) && makeDirectory(path);
}

std::string findDataDirectoryWith(std::string_view name, std::string_view documentRoot) {
    for (const std::string& base : {std::string(systemDirectory), stateDirectory(documentRoot)})
        if (std::string folder = joinPath(base, folderNameFor(documentRoot));
            !base.empty() && FileStamp::of(joinPath(folder, name)).size > 0)
            return folder;
    return {};
}

std::string dataDirectory(const Config& config, std::string_view documentRoot, bool mayBeTemporary) {
    if (!config.dataDir.empty())
        return made(normalPath(config.dataDir));

    const std::string name = folderNameFor(documentRoot);
    std::string shared = joinPath(systemDirectory, name);
    if (isWritable(shared))
        return shared;
    // A folder that is in use comes before a new one, so that installing the package does not hide a site's data.
    const std::string state = stateDirectory(documentRoot);
    std::string own = joinPath(state, name);
    if (!state.empty() && isWritable(own))
        return own;
    if (makeDirectory(shared) && isWritable(shared))
        return shared;
    if (!state.empty() && makeDirectories(own) && isWritable(own))
        return own;
    if (mayBeTemporary)
        return made(joinPath(temporaryDirectory(), name));
    fail(concat("there is no data folder: datadir is not set, and user ", geteuid(), " can write neither ", shared,
                " nor ", state.empty() ? "a home folder" : own),
         std::string(advice));
}

} // namespace heitml
