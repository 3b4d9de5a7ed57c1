// The libraries that this program has in itself or would load, for `heitml doctor`.
#pragma once

#include "heitml/config.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

struct LibraryVersion {
    std::string_view name;
    /// Empty when the library is missing. One that tells no version is just "present".
    std::string version;
    /// Debian's, and what a page cannot do without it. Both are empty for a library that the program cannot lack.
    std::string_view package{};
    std::string_view purpose{};
    /// The configuration itself asks for it.
    bool isNeeded = false;
};

/// Loads each library that is there.
std::vector<LibraryVersion> libraryVersions(const Config& config);

} // namespace heitml
