// Turns JSON text into values.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"

#include <string_view>

namespace heitml {

/// A repeated member is kept without its name, and an integer past 32 bits becomes a real. Malformed text is a Failure
/// that gives the line and column; only passing maxtime or maxmemory is one with `isLimit` set.
Value readJson(Heap& heap, std::string_view text);

} // namespace heitml
