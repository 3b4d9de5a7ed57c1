// The library's parameters whose default does not show what kind of value they take.
#pragma once

#include "tooling/page_sources.hpp"

#include <vector>

namespace heitml::develop::editor {

/// The tag's parameters, where each of those has a fallback of the kind that the manual gives it.
std::vector<tooling::Signature::Parameter> parametersWithKinds(const tooling::Signature& signature);

} // namespace heitml::develop::editor
