// The database systems, by the names that `dbsys` and `SrvDbsys` use.
#pragma once

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml::db {

enum class System : std::uint8_t { Sqlite, Postgres, Mysql };

/// For messages.
inline constexpr std::string_view systemChoices = "sqlite, postgres or mysql";

constexpr std::string_view nameOf(System system) {
    return system == System::Sqlite ? "SQLITE" : system == System::Postgres ? "POSTGRES" : "MYSQL";
}

constexpr std::optional<System> findSystem(std::string_view name) {
    for (const System system : {System::Sqlite, System::Postgres, System::Mysql})
        if (equalsIgnoringCase(name, nameOf(system)))
            return system;
    if (equalsIgnoringCase(name, "postgresql"))
        return System::Postgres;
    if (equalsIgnoringCase(name, "mariadb"))
        return System::Mysql;
    return std::nullopt;
}

inline System systemNamed(std::string_view name) {
    if (const std::optional<System> system = findSystem(name))
        return *system;
    fail(concat("dbsys must be ", systemChoices, ", not ", quote(name)));
}

} // namespace heitml::db
