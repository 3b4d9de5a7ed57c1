// A text file that the build puts into the executable: see heitml_embed in scripts/cmake/Embed.cmake.
#pragma once

#include <string_view>

namespace heitml {

struct EmbeddedFile {
    std::string_view name;
    std::string_view text;
};

} // namespace heitml
