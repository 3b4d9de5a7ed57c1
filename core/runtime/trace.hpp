// Reads the stack to say where an error happened. The library's frames are passed over: a fault there is the caller's.
#pragma once

#include "heitml/error.hpp"
#include "runtime/frame.hpp"
#include "support/failure.hpp"

namespace heitml {

/// Where the page's own code is.
Location locate(const Frame& top);
/// Gives the error its location, unless it has one, and the call chain.
void addTrace(Error& error, const Frame& top, bool withVariables);
/// The failure for reading that register of the top frame.
Failure undeclaredVariable(const Frame& top, const Value* variable);

} // namespace heitml
