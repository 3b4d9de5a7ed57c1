// In HTML, an attribute such as `checked` counts by being there. So `checked="<? false>"` ticks the box.
#pragma once

#include "syntax/tree.hpp"

namespace heitml {

/// Warns of each such attribute of a plain HTML element whose value is printed.
void findPrintedFlags(SyntaxTree& tree, const Definition& definition);

} // namespace heitml
