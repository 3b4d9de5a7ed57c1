// The files of core/library, by their names without a folder.
#pragma once

#include "support/embedded_file.hpp"

#include <span>

namespace heitml {

std::span<const EmbeddedFile> libraryFiles();

} // namespace heitml
