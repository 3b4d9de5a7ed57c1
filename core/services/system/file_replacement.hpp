#pragma once

#include <string>
#include <string_view>

namespace heitml {

/// Gives a regular file these bytes, so that a reader finds all of them or none. A file that was there keeps its
/// permissions. False, with errno set, when nothing was changed.
bool replaceFile(const std::string& path, std::string_view bytes, unsigned permissionsIfNew = 0666);

} // namespace heitml
