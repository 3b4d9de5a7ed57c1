#include "services/web/sent_file.hpp"

#include "services/system/file_copy.hpp"
#include "support/digest.hpp"
#include "support/system/body_file.hpp"
#include "support/system/real_path.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <vector>

namespace heitml {
namespace {

[[noreturn]] void failToFind(std::string_view given) {
    refuse(404, concat("sendfile: there is no regular file ", quote(given)));
}

[[noreturn]] void failToOpen(std::string_view given) {
    if (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG || errno == ELOOP || errno == ENXIO)
        failToFind(given);
    failSystem(concat("sendfile: cannot read ", quote(given)));
}

std::string findInFiles(const std::string& folder, std::string_view given) {
    if (folder.empty())
        fail("sendfile: while secure is on, it sends only from the folder that the option files names",
             "add a line such as files = downloads to the configuration");
    const std::string realFolder = resolveLinks(folder);
    if (realFolder.empty())
        failSystem(concat("sendfile: cannot open the folder ", quote(folder), " that the option files names"));
    const auto refuseUnless = [&](bool isWithin) {
        if (!isWithin)
            refuse(403, concat("sendfile: ", quote(given), " leads out of the folder that the option files names"));
    };
    // This comes before any look at the disk, so that the answer tells nothing of what is outside.
    const std::string written = normalPath(joinPath(folder, given));
    refuseUnless(isInside(written, normalPath(folder)) || isInside(written, realFolder));
    std::string real = resolveLinks(written);
    if (real.empty())
        failToOpen(given);
    refuseUnless(isInside(real, realFolder));
    return real;
}

/// The path had no link in it when it was checked. One that has appeared since is not followed.
Descriptor openStepByStep(std::string_view path, std::string_view given) {
    Descriptor reached(open("/", O_PATH | O_CLOEXEC));
    for (path.remove_prefix(1); reached;) {
        const std::size_t slash = path.find('/');
        const bool isLast = slash == std::string_view::npos;
        // O_NONBLOCK, or a named pipe would hang the request.
        const int use = isLast ? O_RDONLY | O_NONBLOCK | O_NOCTTY : O_PATH | O_DIRECTORY;
        Descriptor next(
            openat(reached.get(), std::string(path.substr(0, slash)).c_str(), use | O_NOFOLLOW | O_CLOEXEC));
        if (!next)
            failToOpen(given);
        if (isLast)
            return next;
        reached = std::move(next);
        path.remove_prefix(slash + 1);
    }
    failToOpen(given);
}

} // namespace

Download::File openFileToSend(Services& services, std::string_view path) {
    const Config& config = services.config;
    if (path.find('\0') != std::string_view::npos)
        failToFind(path);
    const std::string real = config.secure          ? findInFiles(config.files, path)
                             : config.files.empty() ? resolveLinks(services.pathFromPage(path))
                                                    : resolveLinks(joinPath(config.files, path));
    if (real.empty())
        failToOpen(path);
    // Its bytes are no whole database, and closing the file would drop the locks that this process has on it.
    if (FileStamp::of(real).exists() &&
        (hasWriteAheadLog(real) || services.kept<LockKeepingReader>().isLockedBySqlite(real)))
        fail(concat("sendfile: ", quote(path), " belongs to a database in use"),
             "send a copy, as copyfile or heitml backup makes it");
    Descriptor file = openStepByStep(real, path);
    struct stat status {};
    if (fstat(file.get(), &status) != 0 || !S_ISREG(status.st_mode))
        failToFind(path);
    // Unlike the time of its last writing, that of its last change cannot be set back.
    std::string version =
        digestOf(concat(status.st_ino, " ", status.st_size, " ", status.st_ctim.tv_sec, " ", status.st_ctim.tv_nsec));
    return {BodyFile::ofShared(std::move(file), static_cast<std::size_t>(status.st_size)), std::move(version)};
}

bool isUtf8Body(const Body& body, Budget& budget) {
    constexpr std::size_t mostContinuations = 3;
    std::vector<char> buffer(std::size_t{64} << 10U);
    for (std::size_t done = 0; done < body.size();) {
        std::string_view piece = body.read(done, buffer);
        // The last character may be cut, so it is left for the next piece.
        if (piece.size() == buffer.size()) {
            std::size_t end = piece.size() - 1;
            while (piece.size() - end <= mostContinuations && (static_cast<unsigned char>(piece[end]) >> 6U) == 2)
                --end;
            piece = piece.substr(0, end);
        }
        budget.spendOnBytes(piece.size());
        if (piece.empty() || !isValidUtf8(piece))
            return false;
        done += piece.size();
    }
    return true;
}

} // namespace heitml
