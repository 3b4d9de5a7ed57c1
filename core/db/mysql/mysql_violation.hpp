#pragma once

#include "db/violation.hpp"

#include <optional>
#include <string_view>

namespace heitml::db {

/// Nothing when the error is not about a row's values.
std::optional<Violation> mysqlViolation(unsigned code, std::string_view message);

} // namespace heitml::db
