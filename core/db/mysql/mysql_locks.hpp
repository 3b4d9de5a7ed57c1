// The locks for which requests take turns. A lock's name is for the whole server, and may have 64 characters.
#pragma once

#include "db/mysql/mysql_session.hpp"

#include <string_view>
#include <vector>

namespace heitml::db {

class MysqlLocks {
public:
    explicit MysqlLocks(MysqlSession& session) : session_(session) {}

    /// The name is SQL. Only the session's reset releases it.
    void waitFor(std::string_view name);

    [[nodiscard]] bool holdsDatabase() const { return !held_.empty(); }
    void waitForDatabase();
    void releaseDatabase();

private:
    MysqlSession& session_;
    std::vector<std::string_view> held_;
};

} // namespace heitml::db
