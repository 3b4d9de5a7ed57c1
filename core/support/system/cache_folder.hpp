// A folder for what the processes of one user share, and nobody misses when it is deleted.
#pragma once

#include "heitml/config.hpp"
#include "support/system/files.hpp"

#include <string>

namespace heitml {

/// In `datadir`, or else in the temporary folder. It need not exist.
std::string cacheFolder(const Config& config);
/// Closed unless the folder is this user's alone: anyone may have made a folder or a link of that name first.
Descriptor openPrivateFolder(const std::string& path);

} // namespace heitml
