#pragma once

#include "db/violation.hpp"

#include <optional>
#include <string_view>

namespace heitml::db {

/// From an extended result code and its message. Nothing when the error is not about a row's values.
std::optional<Violation> sqliteViolation(int code, std::string_view message);

} // namespace heitml::db
