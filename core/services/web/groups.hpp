// The tables of the functions that know the request, the response and the session. The file of the same name holds
// each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable flashFunctions();
BuiltinTable requestFunctions();
BuiltinTable responseFunctions();
BuiltinTable sessionFunctions();
BuiltinTable signedFunctions();
BuiltinTable throttleFunctions();

inline constexpr auto webGroups = std::to_array<BuiltinGroup>(
    {flashFunctions, requestFunctions, responseFunctions, sessionFunctions, signedFunctions, throttleFunctions});

} // namespace heitml
