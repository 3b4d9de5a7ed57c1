// What every database system offers. A connection outlives requests, so it holds no Value; whoever uses it lends it a
// budget, at whose end every wait fails.
#pragma once

#include "db/features.hpp"
#include "db/parameter.hpp"
#include "db/rows.hpp"
#include "db/statement.hpp"
#include "db/violation.hpp"
#include "heitml/config.hpp"
#include "support/budget.hpp"
#include "support/rules.hpp"

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace heitml::db {

struct Address {
    System system = System::Sqlite;
    /// For SQLite, an absolute path or `:memory:`.
    std::string name;
    std::string user;
    std::string password;
    std::string host;
    int port = 0;
    /// SQL may not reach other files.
    bool isSecure = true;
    Config::DbTls tls = Config::DbTls::Unset;
    std::string tlsAuthority{};
    /// SQLite's.
    std::string journal = "wal";
    /// Those that the connection's set-up depends on.
    Rules rules{};
    /// An older connection serves no further request.
    std::chrono::seconds maxAge{10};

    bool operator==(const Address&) const = default;
};

struct Outcome {
    /// How many rows were inserted, deleted or matched by an update.
    std::int64_t rows = 0;
    /// The key that the system gave to an inserted row.
    std::optional<std::int64_t> id;
};

class Connection {
public:
    enum class State : std::uint8_t {
        Idle,
        InTransaction,
        /// The last failure took the whole transaction with it.
        RolledBack,
        /// The connection is gone, or in the middle of an exchange that cannot be finished.
        Broken,
    };

    Connection(Budget& limits, const Features& own) : budget(&limits), features(own) {}
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    /// Rolls back what is not committed.
    virtual ~Connection() = default;

    [[nodiscard]] virtual State state() const = 0;
    [[nodiscard]] virtual Dialect dialect() const = 0;

    /// False only when the statement is known to change nothing. It then runs without a transaction being begun.
    virtual bool mayWrite(const Statement& statement) = 0;
    virtual Outcome run(const Statement& statement, Parameters parameters, Rows& rows) = 0;
    /// Runs one of the engine's own statements.
    virtual void command(const std::string& sql) = 0;
    /// The same, but it may wait and travel with the next statement.
    virtual void commandSoon(const std::string& sql) { command(sql); }
    /// For dumps. PostgreSQL's COPY … FROM STDIN; and whether SQL may write into SQLite's catalogue.
    virtual void copyIn(const std::string& /*sql*/, std::string_view /*rows*/) {}
    virtual void allowRawSchema(bool /*isAllowed*/) {}

    virtual void begin() = 0;
    /// Inside a transaction: waits for the database's one lock, which is held until commit() or rollBack().
    virtual void lock() = 0;
    /// On a server: waits for a lock that lasts until the request ends. Its name is 32 hexadecimal digits.
    virtual void lockForRequest(std::string_view /*name*/) {}
    virtual void unlockForRequest(std::string_view /*name*/) {}
    /// These also work outside a transaction.
    virtual void commit() = 0;
    virtual void rollBack() = 0;
    /// The request's last commit, which may do the work of suspend() in the same exchange.
    virtual void finish() { commit(); }

    /// Outside a transaction: forgets all that a request left behind. False when only closing can do that.
    virtual bool suspend() = 0;
    /// Whether a suspended connection still leads to its database.
    virtual bool resume() = 0;
    /// Asks a server whether it refuses all writes, as one does that is no longer the primary.
    virtual bool isReadOnly() { return false; }

    Budget* budget;
    Features features;
    /// Opening it made a new, empty database.
    bool hasCreatedDatabase = false;
    /// Set by run() when it fails for such a reason.
    std::optional<Violation> violation;
    /// Set by run() when the statement succeeded, but not as its author will have meant it.
    std::string warning;
    /// Stands for the migration files that its database was found to have had. Emptied whenever that may have changed.
    std::string migratedBy;

    // For the pool.
    /// Something has failed on it that might work on a new one.
    bool isInDoubt = false;
    std::chrono::steady_clock::time_point openedAt = std::chrono::steady_clock::now();
    std::chrono::steady_clock::time_point reviewedAt = openedAt;
};

std::unique_ptr<Connection> openConnection(const Address& address, Budget& budget);
std::unique_ptr<Connection> openSqlite(const Address& address, Budget& budget);
std::unique_ptr<Connection> openPostgres(const Address& address, Budget& budget);
std::unique_ptr<Connection> openMysql(const Address& address, Budget& budget);

/// For tidying up, which must happen also when the request's own time is over.
Budget cleanupBudget();

/// For a server's random numbers, which a page may have seeded. Below 2^53, so that a double holds it.
std::int64_t randomSeed();

/// The file of the authorities that a server's certificate is checked against.
std::string authorityFileOf(const Address& address);

} // namespace heitml::db
