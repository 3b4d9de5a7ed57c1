// The table of each group of built-in functions. The file of the same name holds it.
#pragma once

#include "runtime/builtin.hpp"

#include <span>

namespace heitml {

using BuiltinTable = std::span<const Builtin>;

BuiltinTable objectFunctions();
BuiltinTable typeFunctions();
BuiltinTable stringFunctions();
BuiltinTable regexFunctions();
BuiltinTable numberFunctions();
BuiltinTable timeFunctions();
BuiltinTable jsonFunctions();
BuiltinTable cryptoFunctions();
BuiltinTable fileFunctions();
BuiltinTable controlFunctions();
BuiltinTable collectingFunctions();
BuiltinTable requestFunctions();
BuiltinTable responseFunctions();
BuiltinTable sessionFunctions();
BuiltinTable slotFunctions();
BuiltinTable libraryFunctions();
BuiltinTable databaseFunctions();
BuiltinTable mailFunctions();
BuiltinTable shellFunctions();
BuiltinTable writefileFunctions();

} // namespace heitml
