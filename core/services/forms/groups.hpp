// The tables of the functions on which the library builds its forms that run in place. The file of the same name holds
// each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable submissionFunctions();
BuiltinTable trialFunctions();

inline constexpr auto formGroups = std::to_array<BuiltinGroup>({submissionFunctions, trialFunctions});

} // namespace heitml
