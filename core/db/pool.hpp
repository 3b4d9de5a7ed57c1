// What waits for an engine's next request: connections, and statements that have been read.
//
// A kept connection must answer as a new one would, though the server has been switched or its data restored. So none
// is kept once a statement has failed on it for anything but its values. For what fails no statement, each is reviewed
// once a second, and closed at its address's maximum age.
#pragma once

#include "db/connection.hpp"
#include "db/statement_cache.hpp"

#include <memory>
#include <utility>
#include <vector>

namespace heitml::db {

class Pool {
public:
    /// A connection that was used before, or null. Its server may have gone without a word.
    std::unique_ptr<Connection> take(const Address& address, Budget& budget);
    /// Rolls it back, and keeps it if it can be made as good as new.
    void giveBack(Address address, std::unique_ptr<Connection> connection) noexcept;
    /// Closes the idle connections to that database, whoever their user is.
    void dropAll(const Address& address);

    /// The text of a tag that is one statement.
    struct KnownScript {
        Dialect dialect;
        std::vector<std::size_t> valueOffsets;
        Statement statement;
    };
    StatementCache<KnownScript, 128> scripts;

private:
    /// The one that has waited longest is first.
    std::vector<std::pair<Address, std::unique_ptr<Connection>>> idle_;
};

} // namespace heitml::db
