// `<if n > 3>` is the tag `<if n >` and the text ` 3>`. This tells that slip from a tag that was meant to end there.
#pragma once

#include "syntax/lexer.hpp"
#include "syntax/parse_state.hpp"
#include "syntax/text_scanner.hpp"

namespace heitml {

/// The lexer is at the token that ended the expression. True for a `>` that the rest of an expression follows.
bool looksLikeComparison(const Node& expression, const Lexer& lexer, const Variables& variables, const TextMode& mode);

} // namespace heitml
