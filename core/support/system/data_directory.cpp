#include "support/system/data_directory.hpp"

#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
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
constexpr std::size_t digestDigits = 16;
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

/// Empty unless the variable holds an absolute path.
std::string pathInEnvironment(const char* name) {
    const char* const value = secure_getenv(name);
    return value != nullptr && value[0] == '/' ? value : "";
}

/// The user's home by the C library, which knows every source of accounts. Empty when there is none.
std::string askForHome() {
    std::array<char, 4096> text{};
    passwd entry{};
    passwd* found = nullptr;
    getpwuid_r(geteuid(), &entry, text.data(), text.size(), &found);
    return found != nullptr ? entry.pw_dir : "";
}

/// The same in four system calls and not twenty, for a user near the top of /etc/passwd, as a web server's is. Another
/// source of accounts could overrule that file, so no data is ever placed by this answer.
std::string glanceAtHome() {
    std::array<char, 4096> text{};
    const Descriptor file(open("/etc/passwd", O_RDONLY | O_CLOEXEC));
    const ssize_t size = file ? read(file.get(), text.data(), text.size()) : 0;
    std::string_view rest(text.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
    const std::string user = concat(geteuid());
    for (rest = rest.substr(0, rest.rfind('\n') + 1); !rest.empty();) {
        std::string_view line = takeLine(rest);
        std::array<std::string_view, 6> fields; // The name, password, user, group, comment and home.
        for (std::string_view& field : fields) {
            field = line.substr(0, line.find(':'));
            line.remove_prefix(std::min(field.size() + 1, line.size()));
        }
        if (fields[2] == user)
            return std::string(fields.back());
    }
    return askForHome();
}

/// Empty when the user has none.
std::string stateDirectory(std::string_view documentRoot, std::string (*findHome)() = askForHome) {
    if (const std::string state = pathInEnvironment("XDG_STATE_HOME"); !state.empty())
        return joinPath(state, "heitml");
    std::string home = pathInEnvironment("HOME");
    if (home.empty()) {
        // Web servers pass no HOME. Their user's home may well be the site, where data could be downloaded.
        if (std::string own = findHome(); own.starts_with('/') && !isInside(normalPath(own), documentRoot))
            home = std::move(own);
    }
    return !home.empty() && access(home.c_str(), X_OK) == 0 ? dataBaseIn(home) : "";
}

/// Anyone can make a folder or a link of the expected name first. Such a one is passed over, never used. Without
/// `mayMake` it is empty when there is none.
std::string temporaryDirectory(bool mayMake = true) {
    constexpr int mostTries = 16;
    const std::string chosen = pathInEnvironment("TMPDIR");
    const std::string base = chosen.empty() ? "/tmp" : chosen;
    const uid_t user = geteuid();
    for (int number = 0; number < mostTries; ++number) {
        std::string path = joinPath(base, concat("heitml-", user, "-", number));
        struct stat status {};
        if (mayMake)
            mkdir(path.c_str(), S_IRWXU);
        const bool exists = lstat(path.c_str(), &status) == 0;
        if (exists && S_ISDIR(status.st_mode) && status.st_uid == user && (status.st_mode & (S_IRWXG | S_IRWXO)) == 0)
            return path;
        if (!mayMake && (!exists || number + 1 == mostTries))
            return {};
    }
    fail(concat("there is no data folder, and no private one can be made in ", base), std::string(advice));
}

std::string made(std::string path) {
    if (!makeDirectories(path))
        failSystem(concat("cannot make the data folder (datadir) ", path));
    return path;
}

/// Makes the name a link to the folder of the root's path, and gives the link.
std::string takeOver(const std::string& own, const std::string& name) {
    std::string link = joinPath(directoryOf(own), name);
    if (const std::string owner = siteNameOf(own); !owner.empty() && owner != name)
        fail(concat("the name in site = ", name, " is new, and the data of this root already has the name ", owner),
             concat("to share that data, run: ln -s ", owner, " ", link, "; to start empty, make the folder ", link));
    if (symlink(std::string(fileNameOf(own)).c_str(), link.c_str()) != 0 && !isWritable(link))
        failSystem(concat("cannot make ", link, " a link to the site's data in ", own));
    return link;
}

/// The folder of that name in the first of the bases that has one, or nothing.
std::string findIn(const std::vector<std::string>& bases, std::string_view name) {
    for (const std::string& base : bases)
        if (std::string folder = joinPath(base, name); isWritable(folder))
            return folder;
    return {};
}

/// A folder that is in use comes before a new one, so that installing the package does not hide a site's data.
std::string findInUse(const std::vector<std::string>& bases, const Config& config, std::string_view documentRoot) {
    if (config.site.empty())
        return findIn(bases, folderNameFor(documentRoot));
    if (std::string named = findIn(bases, config.site); !named.empty())
        return named;
    for (const std::string& base : bases)
        if (const std::string link = joinPath(base, config.site);
            faccessat(AT_FDCWD, link.c_str(), F_OK, AT_SYMLINK_NOFOLLOW) == 0 && access(link.c_str(), F_OK) != 0 &&
            errno == ENOENT)
            fail(concat("the site's data folder ", link, " is a link to a folder that is gone"),
                 "bring that folder back, or remove the link to start empty");
    const std::string own = findIn(bases, folderNameFor(documentRoot));
    return own.empty() ? own : takeOver(own, config.site);
}

} // namespace

/// Readable for people, and made unique by the hash.
std::string folderNameFor(std::string_view documentRoot) {
    constexpr std::size_t longestHint = 60;
    std::string hint(documentRoot.substr(documentRoot.size() - std::min(documentRoot.size(), longestHint)));
    std::replace_if(
        hint.begin(), hint.end(), [](char character) { return !isLetterOrDigit(character); }, '-');
    hint += '-';
    hint.erase(0, hint.find_first_not_of('-'));
    return hint + digestOf(documentRoot).substr(0, digestDigits);
}

bool isSiteName(std::string_view name) {
    constexpr std::size_t longest = 64;
    const auto isPlain = [](char character) {
        return isLetterOrDigit(character) || std::string_view("-_.").find(character) != std::string_view::npos;
    };
    const std::string_view ending = name.substr(name.rfind('-') + 1);
    return !name.empty() && name.size() <= longest && isLetterOrDigit(name.front()) &&
           std::ranges::all_of(name, isPlain) &&
           (ending.size() != digestDigits ||
            lowerCase(ending).find_first_not_of("0123456789abcdef") != std::string::npos);
}

std::string siteNameOf(const std::string& folder) {
    const std::string base(directoryOf(folder));
    const auto listing = openFolder(base);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is ours
    while (const dirent* const entry = listing != nullptr ? readdir(listing.get()) : nullptr)
        if (isSiteName(entry->d_name) && isSameFile(joinPath(base, entry->d_name), folder))
            return entry->d_name;
    return {};
}

std::string dataBaseIn(std::string_view home) {
    return joinPath(home, ".local/state/heitml");
}

std::vector<std::string> dataBases(std::string_view documentRoot) {
    std::vector<std::string> bases{std::string(systemDirectory)};
    if (std::string state = stateDirectory(documentRoot); !state.empty())
        bases.push_back(std::move(state));
    return bases;
}

bool makeDirectories(const std::string& path) {
    if (makeDirectory(path))
        return true;
    const std::string above(directoryOf(path));
    return errno == ENOENT && above != path && makeDirectories(above) && makeDirectory(path);
}

std::string findDataDirectoryWith(std::string_view name, std::string_view documentRoot) {
    for (const std::string& base : dataBases(documentRoot))
        if (std::string folder = joinPath(base, folderNameFor(documentRoot));
            FileStamp::of(joinPath(folder, name)).size > 0)
            return folder;
    return {};
}

std::string plannedDataDirectory(const Config& config, std::string_view documentRoot) {
    if (!config.dataDir.empty())
        return normalPath(config.dataDir);
    const std::vector<std::string> bases = dataBases(documentRoot);
    const std::string own = folderNameFor(documentRoot);
    const std::string& name = config.site.empty() ? own : config.site;
    for (const std::string& wanted : {name, own})
        if (std::string folder = findIn(bases, wanted); !folder.empty())
            return folder;
    return joinPath(isWritable(bases.front()) ? bases.front() : bases.back(), name);
}

std::string existingDataDirectory(const Config& config, std::string_view documentRoot) {
    if (!config.dataDir.empty())
        return config.dataDir;
    const std::string name = config.site.empty() ? folderNameFor(documentRoot) : config.site;
    // Each place is worked out only if the one before has nothing, since a home may have to be looked up.
    const auto within = [&](std::string_view base) {
        std::string folder = joinPath(base, name);
        return !base.empty() && isWritable(folder) ? folder : "";
    };
    std::string folder = within(systemDirectory);
    if (folder.empty())
        folder = within(stateDirectory(documentRoot, glanceAtHome));
    return folder.empty() ? within(temporaryDirectory(false)) : folder;
}

bool hasStaleDataDirectory(const Config& config) {
    return config.edition >= 3 && !config.dataDir.empty() &&
           access(std::string(directoryOf(normalPath(config.dataDir))).c_str(), F_OK) != 0 && errno == ENOENT;
}

std::string dataDirectory(const Config& config, std::string_view documentRoot, bool mayBeTemporary) {
    if (hasStaleDataDirectory(config))
        fail(concat("the data folder (datadir) ", normalPath(config.dataDir),
                    " is not there, nor is the folder above it"),
             "if the site has moved, correct datadir; to start with no data, make that folder");
    if (!config.dataDir.empty())
        return made(normalPath(config.dataDir));
    if (!config.site.empty() && !isSiteName(config.site))
        fail(concat("the option site cannot be ", quote(config.site)));

    const std::string name = config.site.empty() ? folderNameFor(documentRoot) : config.site;
    std::string shared = joinPath(systemDirectory, name);
    if (isWritable(shared))
        return shared;
    const std::vector<std::string> bases = dataBases(documentRoot);
    if (std::string folder = findInUse(bases, config, documentRoot); !folder.empty())
        return folder;
    if (makeDirectory(shared) && isWritable(shared))
        return shared;
    std::string own = joinPath(bases.back(), name);
    if (own != shared && makeDirectories(own) && isWritable(own))
        return own;
    if (mayBeTemporary) {
        const std::string temporary = temporaryDirectory();
        const std::string folder = findInUse({temporary}, config, documentRoot);
        return folder.empty() ? made(joinPath(temporary, name)) : folder;
    }
    fail(concat("there is no data folder: datadir is not set, and user ", geteuid(), " can write neither ", shared,
                " nor ", own == shared ? "a home folder" : own),
         std::string(advice));
}

} // namespace heitml
