#include "db/column_kinds.hpp"

#include "db/statement_analysis.hpp"

#include <algorithm>
#include <array>

namespace heitml::db {
namespace {

std::string_view firstWordOf(std::string_view type) {
    return {type.begin(), std::ranges::find_if_not(type, isWordCharacter)};
}

bool typeStartsWith(std::string_view type, std::string_view start) {
    return equalsIgnoringCase(type.substr(0, start.size()), start);
}

/// The names of the SQL standard, and those that are as common.
TypeKind usualKindOf(std::string_view name) {
    if (isAnyOf(name, {"integer", "int", "bigint", "smallint"}))
        return TypeKind::Integer;
    if (isAnyOf(name, {"decimal", "numeric", "dec"}))
        return TypeKind::Decimal;
    if (isAnyOf(name, {"real", "float", "double"}))
        return TypeKind::Real;
    if (isAnyOf(name, {"boolean", "bool"}))
        return TypeKind::Boolean;
    if (isAnyOf(name, {"text", "varchar", "char", "character"}))
        return TypeKind::Text;
    if (isAnyOf(name, {"timestamp", "datetime"}))
        return TypeKind::Timestamp;
    if (isAnyOf(name, {"date", "time"}))
        return isAnyOf(name, {"date"}) ? TypeKind::Date : TypeKind::Time;
    return isAnyOf(name, {"enum"}) ? TypeKind::Choice : TypeKind::Other;
}

/// No control of a browser holds an array, or a time with its zone.
bool isArrayOrHasZone(std::string_view type) {
    return type.ends_with("[]") || endsWithIgnoringCase(type, " with time zone");
}

} // namespace

std::string_view nameOf(TypeKind kind) {
    constexpr auto names = std::to_array<std::string_view>(
        {"other", "integer", "decimal", "real", "boolean", "date", "time", "timestamp", "text", "choice", "binary"});
    return names[static_cast<std::size_t>(kind)];
}

TypeKind kindInPostgres(std::string_view type) {
    const std::string_view name = firstWordOf(type);
    if (isArrayOrHasZone(type))
        return TypeKind::Other;
    if (isAnyOf(name, {"bpchar", "citext"}))
        return TypeKind::Text;
    return isAnyOf(name, {"bytea", "geometry"}) ? TypeKind::Binary : usualKindOf(name);
}

TypeKind kindInMysql(std::string_view type) {
    const std::string_view name = firstWordOf(type);
    if (typeStartsWith(type, "tinyint(1)") || typeStartsWith(type, "bit(1)"))
        return TypeKind::Boolean;
    if (isAnyOf(name, {"tinyint", "mediumint", "bit"}))
        return TypeKind::Integer;
    if (isAnyOf(name, {"tinytext", "mediumtext", "longtext"}))
        return TypeKind::Text;
    if (isAnyOf(name, {"binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob", "vector", "geometry",
                       "point", "linestring", "polygon", "multipoint", "multilinestring", "multipolygon",
                       "geometrycollection", "geomcollection"}))
        return TypeKind::Binary;
    return usualKindOf(name);
}

// Authors write the types of other systems, so those count too.
TypeKind kindInSqlite(std::string_view type) {
    const std::string_view name = firstWordOf(type);
    if (isArrayOrHasZone(type))
        return TypeKind::Other;
    if (typeStartsWith(type, "tinyint(1)"))
        return TypeKind::Boolean;
    if (const TypeKind usual = usualKindOf(name); usual != TypeKind::Other)
        return usual;
    // As for SQLite itself, a part of the name can decide.
    const std::string_view words = type.substr(0, type.find('('));
    const auto has = [&](std::string_view part) {
        const auto isSame = [](char written, char wanted) { return toLower(written) == wanted; };
        return std::search(words.begin(), words.end(), part.begin(), part.end(), isSame) != words.end();
    };
    if (isAnyOf(name, {"tinyint", "mediumint", "int2", "int4", "int8"}) ||
        (isAnyOf(name, {"unsigned", "big"}) && has("int")))
        return TypeKind::Integer;
    if (type.empty() || has("char") || has("text") || has("clob") || has("string"))
        return TypeKind::Text;
    if (typeStartsWith(name, "float"))
        return TypeKind::Real;
    if (typeStartsWith(name, "datetime") || typeStartsWith(name, "timestamp"))
        return TypeKind::Timestamp;
    return has("blob") || isAnyOf(name, {"bytea", "binary", "varbinary", "geometry"}) ? TypeKind::Binary
                                                                                      : TypeKind::Other;
}

} // namespace heitml::db
