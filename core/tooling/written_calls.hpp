// A tag's parameters as its definition declares them, and its arguments as a call spells them.
#pragma once

#include "syntax/tree.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>

namespace heitml::tooling {

Signature signatureOf(const Definition& definition);
/// All but the signature. `end` is the offset of the `;` or bracket after the arguments.
WrittenCall readCall(const SourceFile& file, const Definition& definition, const Node& call, std::size_t end);

} // namespace heitml::tooling
