// Puts a backup in the place of a database that others are using. Its pages are written as one transaction of that
// database, so every request sees all of the old state or all of the new, and a kill leaves the old.
#pragma once

#include <string>

namespace heitml::db {

/// Fails, and changes nothing, unless `backup` is a sound database. What `database` held at the moment of the change
/// is then in the new file `kept`; false if it held nothing.
bool restoreSqlite(const std::string& backup, const std::string& database, const std::string& kept);

} // namespace heitml::db
