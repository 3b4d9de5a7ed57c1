#pragma once

#include <cstdint>

namespace heitml {

/// A byte offset into the sources of one program, as if they were one file. It becomes a Location only for a message.
using Position = std::uint32_t;

} // namespace heitml
