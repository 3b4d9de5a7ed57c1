// How rows and counts come back from a MariaDB or MySQL server.
#pragma once

#include "db/mysql/mysql_link.hpp"

#include <cstdint>
#include <optional>

namespace heitml::db {

/// These read a result to its end, and give the number of its rows, or nothing after an error.
std::optional<std::int64_t> receivePrepared(MysqlLink& link, MYSQL_STMT* prepared, Rows& rows);
std::optional<std::int64_t> receiveText(MysqlLink& link, Rows& rows);

/// The rows of the statement that has just ended, as the other systems count them: all that an UPDATE matched, and one
/// for each that an upsert wrote. `affected` is the server's count, on a connection without CLIENT_FOUND_ROWS.
std::int64_t countRows(const MysqlLink& link, const Statement& statement, std::int64_t affected);

} // namespace heitml::db
