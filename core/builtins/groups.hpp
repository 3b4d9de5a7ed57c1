// The tables of the functions that work on values alone. The file of the same name holds each.
#pragma once

#include "runtime/builtin.hpp"

#include <array>

namespace heitml {

BuiltinTable objectFunctions();
BuiltinTable listFunctions();
BuiltinTable typeFunctions();
BuiltinTable stringFunctions();
BuiltinTable regexFunctions();
BuiltinTable numberFunctions();
BuiltinTable timeFunctions();
BuiltinTable tmFunctions();
BuiltinTable datePartFunctions();
BuiltinTable jsonFunctions();
BuiltinTable csvFunctions();
BuiltinTable cryptoFunctions();
BuiltinTable controlFunctions();
BuiltinTable collectingFunctions();

inline constexpr auto valueGroups =
    std::to_array<BuiltinGroup>({objectFunctions, listFunctions, typeFunctions, stringFunctions, regexFunctions,
                                 numberFunctions, timeFunctions, tmFunctions, datePartFunctions, jsonFunctions,
                                 csvFunctions, cryptoFunctions, controlFunctions, collectingFunctions});

} // namespace heitml
