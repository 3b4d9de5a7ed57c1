// What the front ends ask of folders.
#pragma once

#include <sys/stat.h>

#include <array>
#include <climits>
#include <cstdlib>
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

/// Without links. The path as it is when it leads nowhere.
inline std::string realPathOf(const std::string& path) {
    std::array<char, PATH_MAX> real{};
    return realpath(path.c_str(), real.data()) != nullptr ? real.data() : path;
}

} // namespace heitml::cgi
