// For `heitml check --edition 3`: the places where the source shows that edition 3 may give another result. The parser
// tells the linter of a `>` that would compare, and an unknown tag is an error of that edition's own check.
#pragma once

#include "lint/report.hpp"

namespace heitml {

void listChangesOfEdition3(Report& report, const Definition& definition);

} // namespace heitml
