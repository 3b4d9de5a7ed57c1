// Finds out what a statement does with each of its values, from the tokens around them.
#pragma once

#include "db/statement_analysis.hpp"

#include <vector>

namespace heitml::db {

std::vector<Statement::Role> rolesOfValues(const Tokens& tokens);

} // namespace heitml::db
