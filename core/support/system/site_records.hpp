// What a data folder remembers of the paths under which a web server knows its site. Only a web server knows them, and
// a command or a later release needs them. Each record is a file with the line `heitml site 1`, and then its text.
//
//   .root        in the default folder of a site without a name: the root whose pages have used a database there
//   .site-NAME   the scope of that site's sessions: the root that they had before the name was given, or else the name
#pragma once

#include "heitml/config.hpp"

#include <string>
#include <string_view>

namespace heitml {

/// Never fails the request: commands can do without.
void recordServedRoot(const std::string& dataFolder, std::string_view documentRoot);
/// Empty when there is no such record, or it cannot be read.
std::string servedRootOf(const std::string& dataFolder);

/// For each request of a web server to a site with a name. The first ties the name to all that the root has stored so
/// far, and fails if that would leave a database behind.
void tieNameToRoot(const Config& config, std::string_view documentRoot);
/// What keeps a site's sessions apart from those of others in the same data folder or SQLite file. It is the root until
/// a name is tied.
std::string sessionScope(const Config& config, std::string_view documentRoot);
/// Where the file store keeps the sessions of that scope.
std::string sessionsFolder(std::string_view dataFolder, std::string_view scope);

} // namespace heitml
