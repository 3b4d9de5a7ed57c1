// A statement with its values, as PostgreSQL is to get it. A bound value acts as its literal would: it has the
// literal's type, and where the server takes no parameter, or must see that two expressions are the same, the literal
// itself is written.
#pragma once

#include "db/parameter.hpp"
#include "db/statement.hpp"

#include <postgres_ext.h>

#include <cstddef>
#include <string>
#include <vector>

namespace heitml::db {

/// The fixed ids of the catalogue pg_type. With Unknown, the server chooses, as for a quoted literal.
enum PostgresType : Oid {
    Unknown = 0,
    Bool = 16,
    Bytea = 17,
    Int8 = 20,
    Int2 = 21,
    Int4 = 23,
    Text = 25,
    ObjectId = 26,
    Float4 = 700,
    Float8 = 701,
    Numeric = 1700,
    FirstUserType = 16384
};

class PostgresQuery {
public:
    PostgresQuery(const Statement& statement, Parameters parameters, bool withLiterals);

    [[nodiscard]] int count() const { return static_cast<int>(types.size()); }
    /// Whether that value means something else as bytea than as text, so that its type must be known to send it.
    [[nodiscard]] bool mayBeBytes(std::size_t index) const;
    [[nodiscard]] bool hasPossibleBytes() const;
    [[nodiscard]] std::vector<const char*> pointers() const;
    [[nodiscard]] std::vector<int> sizes() const;

    std::string sql;
    /// For each value that is bound.
    std::vector<Oid> types;
    std::vector<std::string> texts;
    std::vector<int> areBinary;

private:
    std::size_t numberOf(const Parameter& parameter, bool mayShare);

    std::vector<bool> areNull_;
};

} // namespace heitml::db
