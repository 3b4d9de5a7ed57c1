#include "db/sqlite/sqlite_violation.hpp"

#include <sqlite3.h>

#include <algorithm>

namespace heitml::db {
namespace {

std::string_view after(std::string_view text, std::string_view words) {
    const std::size_t start = text.find(words);
    return start == std::string_view::npos ? "" : text.substr(start + words.size());
}

/// Of a list such as `people.first, people.last`.
std::vector<std::string> columnsIn(std::string_view list) {
    std::vector<std::string> columns;
    while (!list.empty()) {
        const std::string_view item = list.substr(0, list.find(", "));
        list.remove_prefix(std::min(item.size() + 2, list.size()));
        columns.emplace_back(after(item, "."));
    }
    return columns;
}

} // namespace

std::optional<Violation> sqliteViolation(int code, std::string_view message) {
    const std::string_view subject = after(message, "failed: ");
    switch (code) {
    case SQLITE_CONSTRAINT_PRIMARYKEY:
    case SQLITE_CONSTRAINT_ROWID:
    case SQLITE_CONSTRAINT_UNIQUE:
        if (const std::string_view index = after(subject, "index '"); !index.empty())
            return Violation{"unique", std::string(index.substr(0, index.size() - 1))};
        return Violation{"unique", "", columnsIn(subject)};
    case SQLITE_CONSTRAINT_FOREIGNKEY:
        return Violation{"foreign"};
    case SQLITE_CONSTRAINT_NOTNULL:
        return Violation{"null", "", columnsIn(subject)};
    case SQLITE_CONSTRAINT_CHECK:
        return Violation{"check", std::string(subject)};
    case SQLITE_CONSTRAINT_TRIGGER:
        // ON DELETE RESTRICT is carried out by a trigger.
        return Violation{message.starts_with("FOREIGN KEY constraint") ? "foreign" : "check"};
    case SQLITE_CONSTRAINT_DATATYPE:
    case SQLITE_MISMATCH:
        return Violation{"value", "", columnsIn(after(message, " column "))};
    default:
        return std::nullopt;
    }
}

} // namespace heitml::db
