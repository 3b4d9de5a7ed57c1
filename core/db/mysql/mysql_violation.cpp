#include "db/mysql/mysql_violation.hpp"

#include <mysqld_error.h>

namespace heitml::db {
namespace {

/// The last name in quotes, without the table that may stand before it. The value, which may hold quotes, comes
/// earlier.
std::string lastNameIn(std::string_view message) {
    const std::size_t end = message.find_last_of("'`");
    const std::size_t start = end == std::string_view::npos || end == 0 ? end : message.rfind(message[end], end - 1);
    if (start == std::string_view::npos)
        return "";
    const std::string_view name = message.substr(start + 1, end - start - 1);
    return std::string(name.substr(name.rfind('.') + 1));
}

std::string nameAfterConstraint(std::string_view message) {
    constexpr std::string_view word = "CONSTRAINT `";
    const std::size_t start = message.find(word);
    const std::string_view rest = start == std::string_view::npos ? "" : message.substr(start + word.size());
    return std::string(rest.substr(0, rest.find('`')));
}

} // namespace

std::optional<Violation> mysqlViolation(unsigned code, std::string_view message) {
    constexpr unsigned checkFailedInMysql = 3819;
    switch (code) {
    case ER_DUP_ENTRY:
    case ER_DUP_ENTRY_WITH_KEY_NAME:
        return Violation{"unique", lastNameIn(message)};
    case ER_NO_REFERENCED_ROW:
    case ER_NO_REFERENCED_ROW_2:
    case ER_ROW_IS_REFERENCED:
    case ER_ROW_IS_REFERENCED_2:
        return Violation{"foreign", nameAfterConstraint(message)};
    case ER_NO_DEFAULT_FOR_FIELD: // An apostrophe follows the name.
        return Violation{"null", "", {lastNameIn(message.substr(0, message.rfind(" doesn't")))}};
    case ER_BAD_NULL_ERROR:
        return Violation{"null", "", {lastNameIn(message)}};
    case ER_CONSTRAINT_FAILED: {
        // A column's own check is called `table.column`.
        const std::string name = nameAfterConstraint(message);
        const std::size_t dot = name.find('.');
        return dot == std::string::npos ? Violation{"check", name} : Violation{"check", "", {name.substr(dot + 1)}};
    }
    case checkFailedInMysql:
        return Violation{"check", lastNameIn(message)};
    case ER_SIGNAL_EXCEPTION:
        return Violation{"check"};
    case ER_CANT_CREATE_GEOMETRY_OBJECT:
    case ER_DATA_TOO_LONG:
    case ER_WARN_DATA_OUT_OF_RANGE:
    case WARN_DATA_TRUNCATED:
    case ER_TRUNCATED_WRONG_VALUE:
    case ER_TRUNCATED_WRONG_VALUE_FOR_FIELD:
        if (message.find(" for column ") == std::string_view::npos)
            return Violation{"value"};
        return Violation{
            message.starts_with("Incorrect string value") ? "character" : "value", "", {lastNameIn(message)}};
    default:
        return std::nullopt;
    }
}

} // namespace heitml::db
