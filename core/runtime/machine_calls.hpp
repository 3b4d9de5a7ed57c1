// The part of calling that `heitml check` shares with the machine: matching arguments with parameters.
#pragma once

#include "runtime/bytecode.hpp"

namespace heitml {

/// Gives each argument its target and mode, or fails when the call does not fit the function.
void bind(CallSite& site, const Function& function);

} // namespace heitml
