// A number that is tested for equality travels as its digits, lest 0 equal every word. Against text it would then miss
// '02' and '2.0'. So where the counterpart is text, the value gives way to an expression: the counterpart itself if
// that is wholly the number, and the digits if not. No index can serve that, and none changes the result.
#pragma once

#include "db/mysql/mysql_counterparts.hpp"
#include "db/parameter.hpp"
#include "db/statement_cache.hpp"

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace heitml::db {

class MysqlNumberTests {
public:
    struct Server {
        Dialect dialect;
        /// Prepares the SQL, and gives the error; empty for none.
        std::function<std::string(const std::string& sql)> errorOf;
        std::function<std::string(const std::string& sql)> ask;
    };
    struct Rewritten {
        Statement statement;
        std::vector<Parameter> parameters;
    };
    enum class Way : std::uint8_t { Unknown, NoText, ByValue, ByDigits };
    struct Plan {
        std::vector<Counterpart> counterparts;
        /// Set only for each counterpart's first slot.
        std::vector<Way> ways;
    };

    [[nodiscard]] static bool occurIn(const Statement& statement, Parameters parameters);
    /// Nothing when the statement can stay as it is. Sets `warning` when a number meets text by its digits alone.
    std::optional<Rewritten> rewrite(const Statement& statement, Parameters parameters, const Server& server,
                                     std::string& warning);
    void forget() { known_.clear(); }

private:
    StatementCache<Plan> known_;
};

} // namespace heitml::db
