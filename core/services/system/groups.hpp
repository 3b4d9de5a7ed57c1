// The tables of the functions that reach files and programs. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable fileFunctions();
BuiltinTable passwordFunctions();
BuiltinTable programFunctions();
BuiltinTable shellFunctions();
BuiltinTable writefileFunctions();

inline constexpr auto systemGroups = std::to_array<BuiltinGroup>(
    {fileFunctions, passwordFunctions, programFunctions, shellFunctions, writefileFunctions});

} // namespace heitml
