// The tables of the functions that only the shipped library calls. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable componentFunctions();
BuiltinTable editingFunctions();
BuiltinTable formFunctions();
BuiltinTable libraryFunctions();
BuiltinTable rerunFunctions();
BuiltinTable slotFunctions();

inline constexpr auto libraryGroups = std::to_array<BuiltinGroup>(
    {componentFunctions, editingFunctions, formFunctions, libraryFunctions, rerunFunctions, slotFunctions});

} // namespace heitml
