// One request's use of one database. It connects and begins when a statement needs that, makes a savepoint for a `try`
// only once a statement runs inside it, and rolls back whatever is not committed when it is destroyed.
#pragma once

#include "db/pool.hpp"

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

class Transaction {
public:
    using Log = std::function<void(std::string message)>;

    Transaction(Pool& pool, Address address, Heap& heap, Log log)
        : pool_(pool), address_(std::move(address)), heap_(heap), log_(std::move(log)) {}
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;
    ~Transaction();

    [[nodiscard]] const Address& address() const { return address_; }
    [[nodiscard]] System system() const { return address_.system; }
    [[nodiscard]] Dialect dialect() { return connection().dialect(); }

    /// A page's SQL.
    struct Script {
        std::string_view text;
        std::span<const Binding> bindings;
        /// What the text's quotes were read by, and whether values were escaped for them.
        Dialect dialect;
        bool hasEscapedValues = false;
    };
    /// `tryDepth` counts the `try` blocks that are open.
    Outcome run(const Script& script, Rows& rows, std::size_t tryDepth);
    void leaveTry(std::size_t depth, bool hasFailed);

    // For the engine's own SQL, in which every `?` stands for the next value.
    Value query(std::string_view sql, std::initializer_list<Value> values = {});
    Outcome execute(std::string_view sql, std::initializer_list<Value> values = {});

    /// Begins, and waits until no other transaction that called this is open.
    void lock(std::size_t tryDepth);
    void commit();
    void rollBack();

private:
    Connection& connection();
    void begin();
    void makeSavepoint(std::size_t tryDepth);
    Outcome runOwn(std::string_view sql, std::initializer_list<Value> values, Rows& rows);
    template <class Action>
    void guard(Action action);
    void forget();

    Pool& pool_;
    Address address_;
    Heap& heap_;
    Log log_;
    std::unique_ptr<Connection> connection_;
    /// It came from the pool, and has not answered since.
    bool isUnproven_ = false;
    /// It has a write or the lock, which the page counts on.
    bool hasWork_ = false;
    bool hasLock_ = false;
    /// For each savepoint, the depth of the `try` that it belongs to.
    std::vector<std::size_t> savepoints_;
};

} // namespace heitml::db
