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
    struct Reporter {
        std::function<void(std::string message)> note;
        std::function<void(std::string message)> warn;
        /// Null when nobody wants to know of each statement.
        std::function<void(std::string_view sql, double seconds)> trace;
    };

    Transaction(Pool& pool, Address address, Heap& heap, Reporter reporter)
        : pool_(pool), address_(std::move(address)), heap_(heap), reporter_(std::move(reporter)) {}
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;
    ~Transaction();

    [[nodiscard]] const Address& address() const { return address_; }
    [[nodiscard]] Heap& heap() const { return heap_; }
    [[nodiscard]] System system() const { return address_.system; }
    [[nodiscard]] const Features& features() { return connection().features; }
    [[nodiscard]] Dialect dialect() { return connection().dialect(); }
    [[nodiscard]] bool isOpen() { return connection().state() == Connection::State::InTransaction; }
    /// Why the last statement failed, if it did for its values.
    [[nodiscard]] const Violation* violation() const {
        return connection_ != nullptr && connection_->violation ? &*connection_->violation : nullptr;
    }
    [[nodiscard]] std::string& migratedBy() { return connection().migratedBy; }

    /// Whatever needs the connection does this by itself.
    void connect();

    /// A page's SQL.
    struct Script {
        std::string_view text;
        std::span<const Binding> bindings;
        /// What the text's quotes were read by, and whether values were escaped for them.
        Dialect dialect;
        bool hasEscapedValues = false;
        /// The engine's own, and known to change nothing.
        bool onlyReads = false;
    };
    /// `tryDepth` counts the `try` blocks that are open.
    Outcome run(const Script& script, Rows& rows, std::size_t tryDepth);
    void leaveTry(std::size_t depth, bool hasFailed);

    // For the engine's own SQL, in which every `?` stands for the next value.
    Value query(std::string_view sql, std::initializer_list<Value> values = {});
    Outcome execute(std::string_view sql, std::initializer_list<Value> values = {});
    /// A query that changes nothing, and so begins no transaction.
    Value read(std::string_view sql);

    // For a migration, which cuts its own statements. See Connection for the last two.
    void run(const Statement& statement);
    void copyIn(const std::string& sql, std::string_view rows);
    void allowRawSchema(bool isAllowed) { connection().allowRawSchema(isAllowed); }

    /// Begins, and waits until no other transaction that called this is open.
    void lock(std::size_t tryDepth);
    /// See Connection.
    void lockForRequest(std::string_view name);
    void unlockForRequest(std::string_view name);
    [[nodiscard]] bool hasWork() const { return hasWork_; }
    void commit() { end(&Connection::commit); }
    void finish() { end(&Connection::finish); }
    void rollBack();

private:
    Connection& connection() {
        if (connection_ == nullptr)
            connect();
        return *connection_;
    }
    void begin();
    void end(void (Connection::*commit)());
    const Statement* findKnown(const Script& script);
    Outcome readAndRun(const Script& script, Rows& rows, std::size_t tryDepth);
    Outcome runStatement(const Statement& statement, std::span<const Binding> bindings, const Script& script,
                         Rows& rows, std::size_t tryDepth);
    void makeSavepoint(std::size_t tryDepth);
    Outcome runOwn(std::string_view sql, std::initializer_list<Value> values, Rows& rows);
    template <class Action>
    void guard(Action action);
    void forget();

    Pool& pool_;
    Address address_;
    Heap& heap_;
    Reporter reporter_;
    std::unique_ptr<Connection> connection_;
    std::vector<Parameter> parameters_;
    /// It came from the pool, and has done nothing since that another could not do again.
    bool isReplaceable_ = false;
    /// It has a write or the lock, which the page counts on.
    bool hasWork_ = false;
    bool hasLock_ = false;
    /// Nothing has run since a commit. Otherwise the request has failed, when this is destroyed.
    bool isSettled_ = false;
    /// For each savepoint, the depth of the `try` that it belongs to.
    std::vector<std::size_t> savepoints_;
};

} // namespace heitml::db
