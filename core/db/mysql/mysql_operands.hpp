// The server compares a number with text by the digits at the text's start, so that 1 equals '1 or x' and 0 equals
// 'true'. When it looks the text up in an index it does not even warn, and rounds '1.4' to 1. So we must know
// beforehand what a value is compared with. MariaDB tells: with a point in the value's place, preparing the statement
// fails for a number, with a message that names the types, and succeeds for text.
#pragma once

#include "db/parameter.hpp"
#include "db/statement_cache.hpp"

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace heitml::db {

/// What a statement holds a value against.
enum class Operand : std::uint8_t {
    Unknown,
    NoNumber,
    /// One number, and only to see whether the two are equal.
    EqualNumber,
    /// A number in any other way, as in `a < ?` or `? in (a, b)`.
    Number,
};

class MysqlOperands {
public:
    /// Prepares the SQL, and gives the server's error; empty for none.
    using Prepare = std::function<std::string(const std::string& sql)>;

    /// One for each slot; or none when no value depends on it. They last until the next call.
    std::span<const Operand> of(const Statement& statement, Parameters parameters, const Prepare& prepare);
    void forget() { known_.clear(); }

private:
    StatementCache<std::vector<Operand>> known_;
    std::vector<Operand> ofLongStatement_;
};

/// Whether it is a string that is no number, and has a part in a comparison.
bool isComparedWord(const Parameter& parameter, Statement::Role role);

} // namespace heitml::db
