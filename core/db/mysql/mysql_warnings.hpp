// What the server's warnings about a statement mean for the page.
#pragma once

#include "db/mysql/mysql_session.hpp"

#include <functional>
#include <string>

namespace heitml::db {

class MysqlWarnings {
public:
    /// Fetches the warnings of the statement that has just ended, if they can matter.
    MysqlWarnings(MysqlSession& session, const Statement& statement, Parameters parameters);

    /// Runs the same statement with other values, and drops its rows.
    using RunAgain = std::function<void(Parameters)>;
    /// For `word <= 0`, which holds for every word, and for `id = trim('1x')`. A column of digits is rightly compared
    /// with a number, so only the warnings tell. Their cause may lie elsewhere, as in `order by name + 0`, so a read is
    /// run again, to see whether they follow its values.
    void refuseMisreadTexts(const RunAgain& runAgain) const;
    /// Adds the first to the connection's `warning`, unless it is a mere note, or the statement expects warnings.
    void passOn() const;

private:
    /// Whether the server has read a text that starts so as a number, though it is none.
    [[nodiscard]] bool tellOfMisread(std::string_view start = "") const;
    [[nodiscard]] bool computesAgainstText() const;
    [[nodiscard]] bool storesValues() const;
    [[nodiscard]] bool areExpected() const;

    MysqlSession& session_;
    const Statement& statement_;
    Parameters parameters_;
    unsigned count_;
    std::string first_;
    /// Of all, in lower case.
    std::string text_;
};

} // namespace heitml::db
