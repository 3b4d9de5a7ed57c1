// The files of core/library, which the build puts into the executable.
#pragma once

#include <span>
#include <string_view>

namespace heitml {

struct LibraryFile {
    std::string_view name;
    std::string_view text;
};

std::span<const LibraryFile> libraryFiles();

} // namespace heitml
