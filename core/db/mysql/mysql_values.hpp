// How values travel to and from a MariaDB or MySQL server.
#pragma once

#include "db/mysql/mysql_link.hpp"
#include "db/mysql/mysql_operands.hpp"
#include "support/rules.hpp"

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace heitml::db {

/// The server compares text with a number as numbers, so that 0 equals every word. A number that is tested for equality
/// therefore travels as its digits, which the server still compares with a numeric column as a number.
class MysqlParameters {
public:
    /// With `comparesText`, so does a number that has any other part in a comparison. `operands` may be empty.
    MysqlParameters(const Statement& statement, Parameters parameters, std::span<const Operand> operands,
                    const Rules& rules, bool comparesText);

    [[nodiscard]] MYSQL_BIND* binds() { return binds_.data(); }

private:
    std::vector<MYSQL_BIND> binds_;
    std::vector<std::string> digits_;
    std::vector<double> reals_;
};

/// These read a result to its end, and give the number of its rows, or nothing after an error.
std::optional<std::int64_t> receivePrepared(MysqlLink& link, MYSQL_STMT* prepared, Rows& rows);
std::optional<std::int64_t> receiveText(MysqlLink& link, Rows& rows);

/// The rows of the statement that has just ended, as the other systems count them: all that an UPDATE matched, and one
/// for each that an upsert wrote. `affected` is the server's count, on a connection without CLIENT_FOUND_ROWS.
std::int64_t countRows(const MysqlLink& link, const Statement& statement, std::int64_t affected);

/// Fails on a value that the server would silently take for some other number of rows.
void refuseBadRowCounts(const Statement& statement, Parameters parameters);

} // namespace heitml::db
