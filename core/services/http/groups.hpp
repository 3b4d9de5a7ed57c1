// The table of the functions that call other services.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable httpFunctions();

inline constexpr auto httpGroups = std::to_array<BuiltinGroup>({httpFunctions});

} // namespace heitml
