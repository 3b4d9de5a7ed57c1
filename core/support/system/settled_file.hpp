// Reads a file that somebody may be copying over at this moment. `cp` and most editors first empty a file and then fill
// it, and an empty configuration is a valid one that means "all defaults": another database, other sessions.
//
// The rule: a file counts once nobody is writing it. The kernel says whether anybody is, but only to the file's owner.
// For others, and for an empty file, the content must have stayed the same for a moment. A file that has not changed
// for some seconds always counts, and costs no further system call.
#pragma once

#include "support/system/files.hpp"

#include <optional>
#include <string>

namespace heitml {

/// As readFile(), but waits for the file to settle. Fails with status 503 if it goes on changing.
std::optional<FileContents> readSettledFile(const std::string& path, std::size_t limit);

} // namespace heitml
