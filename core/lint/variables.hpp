// Variables need no declaration, ignore case, and belong to one definition. Each of the three lets a slip pass.
#pragma once

#include "lint/report.hpp"
#include "syntax/parse.hpp"

namespace heitml {

/// Warns of a variable that a definition reads while only another one sets it, of one that nothing sets and that has a
/// fallback, and of one with two spellings.
void checkVariables(Report& report, const ParseOptions& options);

} // namespace heitml
