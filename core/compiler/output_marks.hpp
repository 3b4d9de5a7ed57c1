// For `heitml serve --edit`, which must know what wrote each byte. Other requests run code without these calls.
#pragma once

#include "syntax/tree.hpp"

namespace heitml {

/// Adds calls for Origins to the definition's body: after each statement that writes, and round collected text.
void markOutput(SyntaxTree& tree, const Definition& definition);

} // namespace heitml
