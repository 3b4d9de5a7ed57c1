#pragma once

#include "support/budget.hpp"

#include <string>

namespace heitml::db {

class SqliteFile;

/// Fills the empty file `target` with the database as it is at one moment, the rows in its log included, while others
/// go on using it. The copy is one file, which needs no log.
void copySqlite(const std::string& source, const std::string& target, Budget& budget);
void copySqlite(const SqliteFile& from, const std::string& target, Budget& budget);

} // namespace heitml::db
