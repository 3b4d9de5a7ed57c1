// md4c takes quadratic time on a few constructions, and cannot be interrupted in them. So one pass over a text first
// bounds that work from above, and md4c gets the text only if the bound is linear in its size. The answer depends on
// the text alone, and is far from what people write.
#pragma once

#include <string_view>

namespace heitml {

bool isQuickMarkdown(std::string_view text);

} // namespace heitml
