// Finds out what a statement does with each of its values, from the tokens around them.
#pragma once

#include "db/statement_analysis.hpp"

#include <vector>

namespace heitml::db {

std::vector<Statement::Role> rolesOfValues(const Tokens& tokens);

bool isEquality(std::string_view token);
bool isOrdering(std::string_view token);
/// For each token, whether it is the `=` of an assignment, which compares nothing.
std::vector<bool> assignmentsIn(const Tokens& tokens);

} // namespace heitml::db
