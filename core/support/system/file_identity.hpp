// Which file a name or a descriptor leads to, and whether anybody has locked it.
#pragma once

#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <optional>
#include <string>

namespace heitml {

struct FileIdentity {
    /// Nothing when there is no such file.
    static std::optional<FileIdentity> of(const std::string& path) {
        struct stat status {};
        return stat(path.c_str(), &status) == 0 ? std::optional(FileIdentity{status.st_dev, status.st_ino})
                                                : std::nullopt;
    }
    static std::optional<FileIdentity> of(const Descriptor& file) {
        struct stat status {};
        return fstat(file.get(), &status) == 0 ? std::optional(FileIdentity{status.st_dev, status.st_ino})
                                               : std::nullopt;
    }
    bool operator==(const FileIdentity&) const = default;

    dev_t device;
    ino_t inode;
};

/// `first` is a path or a descriptor.
template <class File>
bool isSameFile(const File& first, const std::string& second) {
    const std::optional<FileIdentity> identity = FileIdentity::of(first);
    return identity && identity == FileIdentity::of(second);
}

/// Also by this process, which F_GETLK would overlook. A length of 0 reaches to the end.
inline bool isLocked(const Descriptor& file, off_t start = 0, off_t length = 0) {
    struct flock range {};
    range.l_type = F_WRLCK;
    range.l_start = start;
    range.l_len = length;
    return fcntl(file.get(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

} // namespace heitml
