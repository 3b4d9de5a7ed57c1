// Describes definitions and built-ins for an editor.
#pragma once

#include "syntax/tree.hpp"
#include "tooling/analysis.hpp"

#include <optional>
#include <string_view>
#include <vector>

namespace heitml::tooling {

Place placeOf(const SyntaxTree& tree, Position position);
Symbol symbolOf(const Definition& definition);
/// Those that a call can name.
std::vector<Symbol> parametersOf(const Definition& definition);
/// The offset, in its file, of the `def` that starts it.
std::size_t keywordOffsetOf(const Definition& definition);
/// A class's own and inherited methods.
std::vector<const Definition*> methodsOf(const Scope& scope);

std::optional<Symbol> findBuiltin(Symbol::Kind kind, std::string_view name);
inline std::optional<Symbol> builtinFunction(std::string_view name) {
    return findBuiltin(Symbol::Kind::BuiltinFunction, name);
}
std::vector<Symbol> parametersOf(const Symbol& builtin);

/// The library's public top-level definitions, each with the file to include for it.
const std::vector<Symbol>& librarySymbols();

} // namespace heitml::tooling
