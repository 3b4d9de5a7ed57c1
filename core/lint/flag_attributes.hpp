// In HTML, an attribute such as `checked` counts by being there. So `checked="<? false>"` ticks the box.
#pragma once

#include "lint/report.hpp"

namespace heitml {

/// Warns of each such attribute of a plain HTML element whose value is printed.
void findPrintedFlags(Report& report, const Definition& definition);

} // namespace heitml
