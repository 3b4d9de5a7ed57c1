// The names of elements that browsers know.
#pragma once

#include "support/names.hpp"

#include <string_view>

namespace heitml {

/// Of HTML, with its obsolete ones, of SVG, or of MathML's presentation. Case does not matter.
bool isStandardElement(std::string_view name);
void suggestElements(NearestName& nearest);

} // namespace heitml
