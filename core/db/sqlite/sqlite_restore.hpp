// Puts a backup in the place of a database that others are using. Its pages are written as one transaction of that
// database, so every request sees all of the old state or all of the new, and a kill leaves the old.
#pragma once

#include <functional>
#include <string>

namespace heitml::db {

class SqliteFile;

/// Fails, and changes nothing, unless `backup` is a sound database and `judge` lets a copy of it pass. What `database`
/// held at the moment of the change is then in the new file `kept`; false if it held nothing.
bool restoreSqlite(const std::string& backup, const std::string& database, const std::string& kept,
                   const std::function<void(const SqliteFile& copy)>& judge);

} // namespace heitml::db
