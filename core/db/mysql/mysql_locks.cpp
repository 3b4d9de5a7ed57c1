#include "db/mysql/mysql_locks.hpp"

#include <string>
#include <utility>

namespace heitml::db {

// The server ends the wait without the lock, and often without an error, when max_statement_time is up.
void MysqlLocks::waitFor(std::string_view name) {
    Budget& budget = *session_.owner.budget;
    for (std::string answer; answer != "1";) {
        if (budget.timeLeft().count() == 0)
            budget.failWaiting("another request's lock in MySQL");
        answer.clear();
        session_.startStatement();
        // Our own wait ends before the server's.
        const std::string sql = concat("SELECT GET_LOCK(", name, ", ", budget.timeLeft().count() / 1000 + 60, ")");
        if (!session_.link.execute(sql, budget, &answer) &&
            !MysqlSession::isTimeOut(session_.client.mysql_errno(session_.link.get())))
            session_.failInText();
        session_.endStatement();
    }
}

// Releases 1.0 and 1.1 know the lock by the first name, so it is taken wherever the server can compute it. Where MD5()
// may come and go with a component, the second is taken as well.
void MysqlLocks::waitForDatabase() {
    constexpr std::string_view byMd5 = "CONCAT('heitml ', MD5(IFNULL(DATABASE(), '')))";
    constexpr std::string_view bySha2 = "CONCAT('heitml ', SHA2(IFNULL(DATABASE(), ''), 224))";
    const bool isCertain = session_.owner.features.hasMd5;
    std::vector<std::string_view> names;
    if (isCertain || session_.prepare(concat("SELECT ", byMd5)).code == 0)
        names.push_back(byMd5);
    if (!isCertain)
        names.push_back(bySha2);
    for (const std::string_view name : names)
        waitFor(name);
    held_ = std::move(names);
}

void MysqlLocks::releaseDatabase() {
    for (const std::string_view name : std::exchange(held_, {}))
        session_.ask(concat("DO RELEASE_LOCK(", name, ")"));
}

} // namespace heitml::db
