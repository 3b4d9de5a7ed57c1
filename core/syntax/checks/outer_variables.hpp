// A definition has variables of its own. A hook stands amid the page's, so it is easily taken to see those.
#pragma once

#include "syntax/parse.hpp"
#include "syntax/tree.hpp"

namespace heitml {

/// Warns of each variable that a definition reads and never sets, while the page or another definition sets it.
void findOuterVariables(SyntaxTree& tree, const ParseOptions& options);

} // namespace heitml
