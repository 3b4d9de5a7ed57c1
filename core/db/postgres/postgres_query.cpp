#include "db/postgres/postgres_query.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace heitml::db {
namespace {

using Kind = Parameter::Kind;

bool differsAsBytes(std::string_view text) {
    return text.find('\\') != std::string_view::npos || !isText(text);
}

Oid typeOf(const Parameter& parameter) {
    switch (parameter.kind) {
    case Kind::Boolean:
        return Bool;
    case Kind::Integer:
        return std::in_range<std::int32_t>(parameter.integer) ? Int4 : Int8;
    case Kind::Real:
        return std::isfinite(parameter.real) ? Numeric : Float8;
    case Kind::Digits:
        return Numeric;
    default:
        return Unknown;
    }
}

/// A string has no backslash here, so the server's settings cannot change how it is read.
std::string literalOf(const Parameter& parameter) {
    if (parameter.kind == Kind::Null || parameter.kind == Kind::Boolean)
        return parameter.kind == Kind::Null ? "null" : parameter.integer != 0 ? "true" : "false";
    std::string text = parameter.toText();
    if (parameter.kind == Kind::String) {
        // With the E, it cannot go on a string that stands before it.
        std::string literal = "E'";
        for (const char character : text)
            literal.append(character == '\'' ? 2 : 1, character);
        return literal + "'";
    }
    if (typeOf(parameter) == Float8)
        return concat("('", text, "'::float8)");
    if (parameter.kind == Kind::Real && text.find_first_of(".e") == std::string::npos)
        text += ".0";
    // With the point it is no integer, and has no place more.
    if (parameter.isDecimal && text.find('.') == std::string::npos)
        text += ".";
    return text.starts_with('-') ? concat("(", text, ")") : text;
}

} // namespace

PostgresQuery::PostgresQuery(const Statement& statement, Parameters parameters, bool withLiterals) {
    std::size_t start = 0;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
        const Parameter& parameter = parameters[index];
        sql.append(statement.sql, start, statement.slots[index].offset - start);
        start = statement.slots[index].offset + 1;
        if (withLiterals && !differsAsBytes(parameter.text))
            sql += concat(" ", literalOf(parameter), " ");
        else
            sql += concat("$", numberOf(parameter, withLiterals));
    }
    sql.append(statement.sql, start);
    areBinary.resize(types.size());
}

std::size_t PostgresQuery::numberOf(const Parameter& parameter, bool mayShare) {
    constexpr std::size_t mostSearched = 100;
    if (mayShare && texts.size() <= mostSearched)
        if (const auto same = std::find(texts.begin(), texts.end(), parameter.text); same != texts.end())
            return static_cast<std::size_t>(same - texts.begin()) + 1;
    types.push_back(typeOf(parameter));
    texts.push_back(parameter.toText());
    areNull_.push_back(parameter.kind == Kind::Null);
    return types.size();
}

bool PostgresQuery::mayBeBytes(std::size_t index) const {
    return differsAsBytes(texts[index]);
}

bool PostgresQuery::hasPossibleBytes() const {
    return std::ranges::any_of(texts, differsAsBytes);
}

std::vector<const char*> PostgresQuery::pointers() const {
    std::vector<const char*> result(texts.size());
    for (std::size_t index = 0; index < texts.size(); ++index)
        result[index] = areNull_[index] ? nullptr : texts[index].c_str();
    return result;
}

std::vector<int> PostgresQuery::sizes() const {
    std::vector<int> result(texts.size());
    std::ranges::transform(texts, result.begin(),
                           [](const std::string& text) { return static_cast<int>(text.size()); });
    return result;
}

} // namespace heitml::db
