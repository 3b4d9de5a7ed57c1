#pragma once

#include "support/system/files.hpp"

#include <functional>
#include <string>
#include <string_view>

namespace heitml {

/// Gives a regular file these bytes, so that a reader finds all of them or none. A file that was there keeps its
/// permissions. False, with errno set, when nothing was changed.
bool replaceFile(const std::string& path, std::string_view bytes, unsigned permissionsIfNew = 0666);
/// The same, where `fill` writes an empty draft, and gives false with errno set when it cannot.
bool replaceFile(const std::string& path,
                 const std::function<bool(const Descriptor& file, const std::string& draft)>& fill,
                 unsigned permissionsIfNew);

} // namespace heitml
