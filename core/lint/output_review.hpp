// The findings of `heitml check` that depend on where in the output a value lands. It reads each definition's text in
// the order of the source, so it sees neither what called tags write nor which branch runs.
#pragma once

#include "lint/report.hpp"

namespace heitml {

/// `isClassic` is the option `escaping = classic`.
void reviewOutput(Report& report, bool isClassic);

} // namespace heitml
