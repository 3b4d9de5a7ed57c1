// Editions 1 and 2 on MariaDB: a number equals any text that is wholly that number, whatever the indexes. Frozen.
//
// A number that is tested for equality travels as its digits, lest 0 equal every word. Against text it would then miss
// '02' and '2.0'. So where the other side is text, the value gives way to an expression: that text itself if it is
// wholly the number, and the digits if not. No index can serve that.
#pragma once

#include "db/mysql/mysql_session.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace heitml::db::released {

struct NumberTests {
    /// Nothing when the statement can stay as it is.
    std::optional<Statement> statement;
    /// For each of its slots, the index of the original value.
    std::vector<std::size_t> sources;
    /// Set when a number meets text by its digits alone.
    std::string warning;
    /// The server was asked for types.
    bool hasAsked = false;
};

NumberTests rewriteNumberTests(MysqlSession& session, const Statement& statement, Parameters parameters);

} // namespace heitml::db::released
