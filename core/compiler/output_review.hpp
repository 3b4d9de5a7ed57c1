// The findings of `heitml check` that depend on where in the output a value lands. It reads each definition's text in
// the order of the source, so it sees neither what called tags write nor which branch runs.
#pragma once

#include "compiler/compiled_program.hpp"
#include "syntax/tree.hpp"

namespace heitml {

/// Adds to the tree's warnings, and if asked to its changes.
void reviewOutput(SyntaxTree& tree, const CompileOptions& options);

} // namespace heitml
