// Turns JSON text into values.
#pragma once

#include "runtime/heap.hpp"
#include "runtime/value.hpp"

#include <string_view>

namespace heitml {

/// Of a repeated name the last wins; names that differ in case all stay. Malformed text is a Failure that gives the
/// line and column; only passing maxtime or maxmemory is one with `isLimit` set.
Value readJson(Heap& heap, std::string_view text);

bool isJsonNumber(std::string_view text);
/// A number keeps its text if a real would lose some of it. The text must be a JSON number.
Value readJsonNumber(Heap& heap, std::string_view text);

/// Whether every edition keeps these digits, because no real has their value.
bool isBeyondReal(const ExactReal& number);

} // namespace heitml
