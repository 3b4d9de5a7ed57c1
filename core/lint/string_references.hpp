// In a string constant, "&lt;" is "<". So `replace(s, "<", "&lt;")` looks like escaping, and does nothing.
#pragma once

#include "lint/report.hpp"

namespace heitml {

/// Warns of each constant with a character reference that is very likely not meant as its character.
void findMisreadReferences(Report& report, const Definition& definition);

} // namespace heitml
