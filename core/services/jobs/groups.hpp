// The tables of the functions for jobs. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable jobFunctions();

inline constexpr auto jobGroups = std::to_array<BuiltinGroup>({jobFunctions});

} // namespace heitml
