// What a column holds, by the type that its system's catalogue gives. The drivers and the library both go by this.
#pragma once

#include <cstdint>
#include <string_view>

namespace heitml::db {

enum class TypeKind : std::uint8_t {
    Other,
    Integer,
    Decimal,
    Real,
    Boolean,
    Date,
    Time,
    Timestamp,
    Text,
    Choice,
    Binary
};

/// In lower case, for the library.
std::string_view nameOf(TypeKind kind);

// A server's catalogue has one spelling for each type. SQLite keeps whatever the author wrote.
TypeKind kindInPostgres(std::string_view type);
TypeKind kindInMysql(std::string_view type);
TypeKind kindInSqlite(std::string_view type);

} // namespace heitml::db
