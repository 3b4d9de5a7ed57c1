#pragma once

#include "heitml/config.hpp"

#include <string>

namespace heitml {

/// Copies the site's SQLite database to `file`, whole and as it is at one moment, while requests go on. An earlier
/// backup there is replaced only by a complete one. If it has a table or a column that the database lacks, it is kept
/// under the name that is returned. Throws a std::exception that says why when it cannot, or `file` is another
/// database.
std::string backUpDatabase(const Config& config, const std::string& documentRoot, const std::string& file);

/// Gives the site's SQLite database the content of the backup `file`, at one moment, while requests go on. Returns the
/// new file that holds what was replaced, or nothing if there was no database. Throws a std::exception, and changes
/// nothing, when it cannot, or when the backup is damaged; unless `isForced`, also when it does not seem to be this
/// site's.
std::string restoreDatabase(const Config& config, const std::string& documentRoot, const std::string& file,
                            bool isForced = false);

} // namespace heitml
