// Turns JSON text into values.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"
#include "support/failure.hpp"

#include <string_view>

namespace heitml {

/// The text nests deeper than 512 levels. It is not marked as a limit: in a request's body it is the client's fault.
struct JsonTooDeep : Failure {
    using Failure::Failure;
};

/// A repeated member is kept without its name, and an integer past 32 bits becomes a real. Malformed text is a Failure
/// that gives the line and column; only passing maxtime or maxmemory is one with `isLimit` set.
Value readJson(Heap& heap, std::string_view text);

} // namespace heitml
