// A form's fields last from one drawing to the next. So `<if editing><let parent.row = id></if>` leaves the last row in
// the form for a new one, which then overwrites it.
#pragma once

#include "lint/report.hpp"

namespace heitml {

/// Warns of each field of `parent` that a form's content sets on some paths only, and asks for in no condition.
void findStaleState(Report& report, const Definition& definition);

} // namespace heitml
