// A path with its symbolic links resolved.
#pragma once

#include <array>
#include <climits>
#include <cstdlib>
#include <string>

namespace heitml {

/// Empty, with errno set, if there is no such file.
inline std::string resolveLinks(const std::string& path) {
    std::array<char, PATH_MAX> real{};
    return realpath(path.c_str(), real.data()) != nullptr ? real.data() : "";
}

/// The path as it is when it leads nowhere.
inline std::string realPathOf(const std::string& path) {
    std::string real = resolveLinks(path);
    return real.empty() ? path : real;
}

} // namespace heitml
