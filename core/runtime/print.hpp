// Prints a value in a format.
#pragma once

#include "output/format.hpp"
#include "output/sink.hpp"
#include "runtime/heap.hpp"
#include "runtime/value.hpp"

namespace heitml {

/// What `<? value format>` writes to that sink.
void printValue(Sink& sink, const Value& value, const Format& format);

/// Whether `text`, which the format made of the value, is a number to a script and to SQL. With a leading zero or a
/// plus it is not: a script would read it as octal, JSON would refuse it, and a database would drop them.
bool staysNumber(const Value& value, const Format& format, std::string_view text);

} // namespace heitml
