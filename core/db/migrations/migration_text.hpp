// What the bytes of a migration mean. They reach the database as they are, line ends and blobs included. Only a file
// that is plainly text in another encoding is converted: one with a byte-order mark, or one in Windows-1252.
#pragma once

#include "db/sql_tracker.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace heitml::db {

/// A stored format. It is taken of the text as UTF-8 with LF, so that a change of encoding or line ends is no edit.
std::string checksumOfFile(std::string bytes);
/// The checksum of the first statements of a file, from that of all but the last. It is stored too.
std::string checksumWithStatement(std::string_view checksum, std::string_view statement);

/// The system whose own tool has written the file, if its start shows that.
std::optional<System> systemOfDump(std::string_view text);

/// The SQL that the file holds.
std::string textOfMigration(std::string bytes, Dialect dialect);

} // namespace heitml::db
