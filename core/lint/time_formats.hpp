// Time formats are those of strftime. One from PHP or JavaScript, such as "Y-m-d", is valid, and stands for itself.
#pragma once

#include "lint/report.hpp"

namespace heitml {

/// Warns of each constant time format that has letters and no `%`.
void findForeignTimeFormats(Report& report, const Definition& definition);

} // namespace heitml
