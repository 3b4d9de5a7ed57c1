#pragma once

#include "heitml/config.hpp"

#include <string>

namespace heitml {

/// Copies the site's SQLite database to `file`, whole and as it is at one moment, while requests go on. An earlier
/// backup there is replaced only by a complete one. Throws a std::exception that says why when it cannot.
void backUpDatabase(const Config& config, const std::string& documentRoot, const std::string& file);

/// Gives the site's SQLite database the content of the backup `file`, at one moment, while requests go on. Returns the
/// new file that holds what was replaced, or nothing if there was no database. Throws a std::exception, and changes
/// nothing, when it cannot, or when the backup is damaged.
std::string restoreDatabase(const Config& config, const std::string& documentRoot, const std::string& file);

} // namespace heitml
