// Matches the arguments of a call with the parameters of its callee.
#pragma once

#include "runtime/bytecode.hpp"

namespace heitml {

/// Gives each argument its target and mode, or fails when the call does not fit the function.
void bind(CallSite& site, const Function& function);

} // namespace heitml
