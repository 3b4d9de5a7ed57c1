// The table of the functions that accounts.hei needs of the engine.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable accountFunctions();

inline constexpr auto accountGroups = std::to_array<BuiltinGroup>({accountFunctions});

} // namespace heitml
