// The tables of the functions that reach a database. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable databaseFunctions();
BuiltinTable featureFunctions();

inline constexpr auto sqlGroups = std::to_array<BuiltinGroup>({databaseFunctions, featureFunctions});

} // namespace heitml
