// Turns values into JSON text.
#pragma once

#include "output/escapers.hpp"
#include "runtime/value.hpp"

namespace heitml {

/// An object with no named field is an array; in any other, an unnamed field is called by its index. A real that is not
/// finite is null. Fails on an object that holds itself.
void appendJson(Sink& sink, const Value& value, ScriptEscaping escaping);
void appendJsonString(Sink& sink, std::string_view text, ScriptEscaping escaping);

} // namespace heitml
