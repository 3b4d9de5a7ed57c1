#include "support/system/files.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <climits>

namespace heitml {
namespace {

FileStamp stampFrom(const struct stat& status) {
    if (!S_ISREG(status.st_mode))
        return {};
    return {status.st_ino, status.st_size,
            std::int64_t{status.st_ctim.tv_sec} * 1'000'000'000 + status.st_ctim.tv_nsec};
}

bool hasNul(std::string_view path) {
    return path.find('\0') != std::string_view::npos;
}

} // namespace

Descriptor::~Descriptor() {
    if (number_ >= 0)
        close(number_);
}

FileStamp FileStamp::of(const std::string& path) {
    struct stat status {};
    return !hasNul(path) && stat(path.c_str(), &status) == 0 ? stampFrom(status) : FileStamp();
}

bool FileStamp::isTooFreshToTrust() const {
    using namespace std::chrono;
    const nanoseconds changed(changedNanoseconds);
    const bool hasFineTimes = changed % seconds(1) != nanoseconds(0);
    return abs(system_clock::now().time_since_epoch() - changed) < (hasFineTimes ? milliseconds(20) : seconds(2));
}

Descriptor openForReading(const std::string& path) {
    if (hasNul(path))
        return Descriptor();
    // O_NONBLOCK, or a named pipe in the file's place would hang the request.
    Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!file && errno != ENOENT && errno != ENOTDIR && errno != ENAMETOOLONG)
        failSystem(concat("cannot read ", quote(path)));
    return file;
}

std::optional<FileContents> readFile(const std::string& path, std::size_t limit) {
    const Descriptor file = openForReading(path);
    return file ? readFile(file, path, limit) : std::nullopt;
}

std::optional<FileContents> readFile(const Descriptor& file, const std::string& path, std::size_t limit) {
    struct stat status {};
    if (fstat(file.get(), &status) != 0)
        failSystem(concat("cannot read ", quote(path)));
    if (!S_ISREG(status.st_mode))
        return std::nullopt;

    FileContents contents{{}, stampFrom(status)};
    const auto expected = static_cast<std::size_t>(status.st_size);
    std::size_t size = 0;
    do {
        if (size == contents.bytes.size())
            contents.bytes.resize(std::min(std::max(expected, 2 * size), limit) + 1);
        const ssize_t count = read(file.get(), &contents.bytes[size], contents.bytes.size() - size);
        if (count < 0 && errno != EINTR)
            failSystem(concat("cannot read ", quote(path)));
        if (count == 0)
            break;
        size += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
    } while (size <= limit && (size != expected || size == 0));
    contents.bytes.resize(size);
    return contents;
}

bool writeAll(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = write(descriptor, bytes.data(), bytes.size());
        if (count < 0 && errno != EINTR)
            return false;
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
    }
    return true;
}

std::string_view directoryOf(std::string_view path) {
    const std::size_t slash = path.rfind('/');
    return slash == std::string_view::npos ? "." : path.substr(0, std::max<std::size_t>(slash, 1));
}

std::string_view fileNameOf(std::string_view path) {
    return path.substr(path.rfind('/') + 1);
}

std::string joinPath(std::string_view directory, std::string_view path) {
    if (path.starts_with('/') || directory.empty() || directory == ".")
        return std::string(path);
    return concat(directory, directory.ends_with('/') ? "" : "/", path);
}

std::string normalPath(std::string_view path) {
    if (!path.starts_with('/')) {
        std::array<char, PATH_MAX> directory{};
        if (getcwd(directory.data(), directory.size()) == nullptr)
            failSystem("cannot find the working directory");
        return normalPath(concat(directory.data(), "/", path));
    }
    std::string result;
    while (!path.empty()) {
        const std::string_view step = path.substr(0, path.find('/'));
        path.remove_prefix(std::min(step.size() + 1, path.size()));
        if (step == ".." && !result.empty())
            result.erase(result.rfind('/'));
        else if (!step.empty() && step != "." && step != "..")
            result.append("/").append(step);
    }
    return result.empty() ? "/" : result;
}

bool isInside(std::string_view path, std::string_view directory) {
    return path.starts_with(directory) &&
           (path.size() == directory.size() || directory == "/" || path[directory.size()] == '/');
}

bool mayBeServed(std::string_view path, std::string_view documentRoot) {
    if (!isInside(path, documentRoot))
        return false;
    const std::string below = concat("/", path.substr(documentRoot.size()), "/");
    for (std::size_t dot = below.find("/."); dot != std::string::npos; dot = below.find("/.", dot + 1))
        if (!std::string_view(below).substr(dot).starts_with("/.well-known/"))
            return false;
    return true;
}

bool hasParentStep(std::string_view path) {
    return concat("/", path, "/").find("/../") != std::string::npos;
}

bool isNamedLikePage(std::string_view path) {
    return endsWithIgnoringCase(path, ".hei");
}

} // namespace heitml
