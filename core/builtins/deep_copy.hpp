// The work of copy().
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"

namespace heitml {

/// Copies every object that can be reached from the value, with its class, and with the same sharing and cycles.
/// It does not recurse, so the data may be of any depth.
Value deepCopy(Heap& heap, const Value& value);

} // namespace heitml
