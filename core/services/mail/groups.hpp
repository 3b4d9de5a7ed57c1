// The tables of the functions that send mail. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable mailFunctions();

inline constexpr auto mailGroups = std::to_array<BuiltinGroup>({mailFunctions});

} // namespace heitml
