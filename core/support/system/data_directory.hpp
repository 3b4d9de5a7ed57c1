// Where a site keeps its SQLite databases and its sessions: the option `datadir`, or else a folder of the site's own.
#pragma once

#include "heitml/config.hpp"

#include <string>
#include <string_view>

namespace heitml {

/// Makes the folder if need be. Without `mayBeTemporary`, fails rather than give a place that a restart may clear.
std::string dataDirectory(const Config& config, std::string_view documentRoot, bool mayBeTemporary);

/// The default data folder of that root in which a file of that name has content. Empty when there is none.
std::string findDataDirectoryWith(std::string_view name, std::string_view documentRoot);

/// Makes a folder, and those above it, for its owner alone. False, with errno set, unless something has that name now.
bool makeDirectories(const std::string& path);

} // namespace heitml
