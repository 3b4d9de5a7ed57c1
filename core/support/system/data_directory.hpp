// Where a site keeps its SQLite databases, its sessions and all else that it stores: the option `datadir`, or else a
// folder of the site's own. That folder is named by the option `site`, or else after the root's path as it is written.
//
// A name that is new takes over the folder of the root's path, if there is one, by becoming a link to it. Nothing
// moves, so requests that still run without the name, and a release that is rolled back, work on the same files.
#pragma once

#include "heitml/config.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

/// Makes the folder if need be. Without `mayBeTemporary`, fails rather than give a place that a restart may clear.
std::string dataDirectory(const Config& config, std::string_view documentRoot, bool mayBeTemporary);
/// From edition 3 on, `datadir` is made only in a folder that exists. Else a site that has moved would start afresh.
bool hasStaleDataDirectory(const Config& config);
/// The lasting folder that it would give or take over. Makes nothing.
std::string plannedDataDirectory(const Config& config, std::string_view documentRoot);

/// The folder that it would give with `mayBeTemporary`, if that is in use. Makes nothing. A `datadir` is not looked
/// for.
std::string existingDataDirectory(const Config& config, std::string_view documentRoot);

/// The folders that hold this user's default data folders, the system's first. They need not exist.
std::vector<std::string> dataBases(std::string_view documentRoot);
/// That of the user with this home.
std::string dataBaseIn(std::string_view home);
/// What the default data folder of a site without a name is called.
std::string folderNameFor(std::string_view documentRoot);
/// Whether the option `site` may be that. No such name leaves its folder, or is one that folderNameFor() gives.
bool isSiteName(std::string_view name);
/// The name that has taken over that folder, or nothing.
std::string siteNameOf(const std::string& folder);

/// The default data folder of that root in which a file of that name has content. Empty when there is none.
std::string findDataDirectoryWith(std::string_view name, std::string_view documentRoot);

/// Makes a folder, and those above it, for its owner alone. False, with errno set, unless something has that name now.
bool makeDirectories(const std::string& path);

} // namespace heitml
