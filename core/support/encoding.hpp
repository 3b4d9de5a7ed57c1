// Turns bytes, as people's editors and browsers really produce them, into UTF-8.
#pragma once

#include <string>

namespace heitml {

/// Valid UTF-8 stays; anything else is read as Windows-1252.
std::string decodeText(std::string bytes);

/// As decodeText, but a byte-order mark decides first, and is dropped. Fails on an encoding that it cannot read.
std::string decodeFile(std::string bytes);

} // namespace heitml
