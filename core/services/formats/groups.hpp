// The tables of the functions that show text and values to people. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable languageFunctions();
BuiltinTable localFunctions();
BuiltinTable markdownFunctions();

inline constexpr auto formatGroups =
    std::to_array<BuiltinGroup>({languageFunctions, localFunctions, markdownFunctions});

} // namespace heitml
