// From a request and its configuration to a compiled page, or to the faults of that page.
#pragma once

#include "compiler/compiled_program.hpp"
#include "engine/loader.hpp"
#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <memory>
#include <vector>

namespace heitml {

CompileOptions compileOptionsFor(const Request& request, const Config& config, const BuiltinLookup& builtins);
/// Reads and compiles the request's page. A missing one fails with status 404.
std::unique_ptr<CompiledProgram> compilePage(const Request& request, Loader& loader, CompileOptions options,
                                             Budget& budget);
/// Compiles without running. Gives the error that stopped it, or else the warnings or what the rules `movingTo` change.
std::vector<Error> checkPage(const Request& request, const Config& config, const BuiltinLookup& builtins,
                             Loader& loader, std::optional<Rules> movingTo = {});

} // namespace heitml
