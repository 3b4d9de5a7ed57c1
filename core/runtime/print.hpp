// Prints a value in a format.
#pragma once

#include "output/format.hpp"
#include "output/sink.hpp"
#include "runtime/value.hpp"

namespace heitml {

/// What `<? value format>` writes to that sink.
void printValue(Sink& sink, const Value& value, const Format& format);

} // namespace heitml
