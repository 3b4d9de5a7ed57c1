// Files and paths through plain system calls: std::filesystem and streams cost a CGI request measurable start-up time.
#pragma once

#include <dirent.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace heitml {

/// Closes its file descriptor. Holds -1 when the call that should have opened one failed.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor();

    [[nodiscard]] int get() const { return number_; }
    explicit operator bool() const { return number_ >= 0; }

private:
    int number_;
};

/// Null when the folder cannot be read.
inline std::unique_ptr<DIR, int (*)(DIR*)> openFolder(const std::string& path) {
    return {opendir(path.c_str()), closedir};
}

/// Changes whenever the file does. All zero for a path where no regular file is.
struct FileStamp {
    std::uint64_t inode = 0;
    std::int64_t size = 0;
    std::int64_t changedNanoseconds = 0;

    static FileStamp of(const std::string& path);
    [[nodiscard]] bool exists() const { return *this != FileStamp(); }
    /// File times advance in ticks, so a file this young could change again and keep its stamp.
    [[nodiscard]] bool isTooFreshToTrust() const;
    bool operator==(const FileStamp&) const = default;
};

struct FileContents {
    std::string bytes;
    FileStamp stamp;
};

/// Nothing when no regular file is there. Fails when it cannot be read. Reads at most `limit` + 1 bytes, so that the
/// caller can tell that the file is too large.
std::optional<FileContents> readFile(const std::string& path, std::size_t limit);
/// Its two steps. The descriptor is closed when there is no such file; `path` is for messages.
Descriptor openForReading(const std::string& path);
std::optional<FileContents> readFile(const Descriptor& file, const std::string& path, std::size_t limit);

/// False, with errno set, unless every byte was written.
bool writeAll(int descriptor, std::string_view bytes);

/// "." for a bare name.
std::string_view directoryOf(std::string_view path);
std::string_view fileNameOf(std::string_view path);
/// An absolute `path` stays as it is.
std::string joinPath(std::string_view directory, std::string_view path);
/// Absolute, without `.`, `..` or doubled slashes. Works on the text alone: symbolic links stay.
std::string normalPath(std::string_view path);
/// Whether a normal path is that normal directory or lies below it.
bool isInside(std::string_view path, std::string_view directory);
/// Whether a normal path lies in the document root, and has no part that web servers are told to hide for its dot.
bool mayBeServed(std::string_view path, std::string_view documentRoot);
bool hasParentStep(std::string_view path);
/// Ends in `.hei`.
bool isNamedLikePage(std::string_view path);

} // namespace heitml
