// What the front ends ask of folders.
#pragma once

#include "support/system/real_path.hpp"

#include <sys/stat.h>

#include <string>

namespace heitml::cgi {

/// A link to a folder is one too.
inline bool isFolder(const std::string& path) {
    struct stat status {};
    return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

/// For walking a tree, in which a link could lead in a circle.
inline bool isFolderAndNoLink(const std::string& path) {
    struct stat status {};
    return lstat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

} // namespace heitml::cgi
