#include "db/transaction.hpp"

#include <limits>

namespace heitml::db {

using State = Connection::State;

Transaction::~Transaction() {
    if (connection_ != nullptr)
        pool_.giveBack(std::move(address_), std::move(connection_));
}

Connection& Transaction::connection() {
    if (connection_ != nullptr)
        return *connection_;
    connection_ = pool_.take(address_, heap_.budget);
    isUnproven_ = connection_ != nullptr;
    if (connection_ == nullptr) {
        connection_ = openConnection(address_, heap_.budget);
        if (connection_->hasCreatedDatabase)
            log_(concat("created the database ", address_.name));
    }
    return *connection_;
}

/// Keeps track of a transaction that ends unasked: by a failure, or by a statement that commits.
template <class Action>
void Transaction::guard(Action action) {
    try {
        action();
    } catch (Failure& failure) {
        const State state = connection_ != nullptr ? connection_->state() : State::Broken;
        // A page that caught this would go on, and commit only the second half of its writes.
        if (hasWork_ && (state == State::RolledBack || state == State::Broken))
            failure.isLimit = true;
        if (state != State::InTransaction)
            forget();
        if (state == State::Broken)
            connection_.reset();
        throw;
    }
    if (connection_->state() != State::InTransaction)
        forget();
}

void Transaction::forget() {
    savepoints_.clear();
    hasWork_ = false;
    hasLock_ = false;
}

void Transaction::begin() {
    while (connection().state() != State::InTransaction) {
        const bool mayBeDead = std::exchange(isUnproven_, false);
        try {
            return connection_->begin();
        } catch (const Failure& failure) {
            if (!mayBeDead || failure.isLimit || connection_->state() != State::Broken)
                throw;
            connection_.reset();
        }
    }
}

void Transaction::makeSavepoint(std::size_t tryDepth) {
    if (tryDepth == 0 || (!savepoints_.empty() && savepoints_.back() == tryDepth))
        return;
    connection_->command(concat("SAVEPOINT heitml_", savepoints_.size()));
    savepoints_.push_back(tryDepth);
}

void Transaction::leaveTry(std::size_t depth, bool hasFailed) {
    if (savepoints_.empty() || savepoints_.back() != depth)
        return;
    savepoints_.pop_back();
    const std::size_t number = savepoints_.size();
    try {
        if (hasFailed)
            connection_->command(concat("ROLLBACK TO SAVEPOINT heitml_", number));
        // If the enclosing `try` has no savepoint, it had run no statement before this one was made, and can have it.
        if (depth > 1 && (savepoints_.empty() || savepoints_.back() != depth - 1)) {
            savepoints_.push_back(depth - 1);
            return;
        }
        connection_->command(concat("RELEASE SAVEPOINT heitml_", number));
        // PostgreSQL releases a lock that was taken after the savepoint.
        if (hasFailed && hasLock_ && system() == System::Postgres)
            connection_->lock();
    } catch (Failure& failure) {
        failure.isLimit = true;
        throw;
    }
}

Outcome Transaction::run(const Script& script, Rows& rows, std::size_t tryDepth) {
    constexpr std::size_t stepsOfAStatement = 500;
    Outcome total;
    StatementReader reader(script.dialect, script.text, script.bindings);
    heap_.budget.require(2 * script.text.size());
    for (Statement statement; reader.read(statement);) {
        heap_.budget.spend(stepsOfAStatement + statement.text.size());
        guard([&] {
            if (statement.kind == Statement::Kind::Begin)
                return begin();
            if (statement.kind != Statement::Kind::Standalone && connection().mayWrite(statement)) {
                begin();
                makeSavepoint(tryDepth);
            }
            if (script.hasEscapedValues && connection().dialect() != script.dialect)
                fail("the database's rules for quotes changed after a value was escaped by them",
                     "change that setting in a <dbupdate> of its own");
            const Outcome outcome = connection().run(statement, rows);
            hasWork_ = hasWork_ || statement.kind != Statement::Kind::Select;
            total.rows += outcome.rows;
            if (outcome.id)
                total.id = outcome.id;
        });
    }
    return total;
}

Outcome Transaction::runOwn(std::string_view sql, std::initializer_list<Value> values, Rows& rows) {
    std::vector<Binding> bindings;
    for (const Value& value : values)
        bindings.push_back({sql.find('?', bindings.empty() ? 0 : bindings.back().offset + 1), value});
    return run({sql, bindings, dialect()}, rows, 0);
}

Value Transaction::query(std::string_view sql, std::initializer_list<Value> values) {
    Rows rows(heap_, std::numeric_limits<std::size_t>::max());
    runOwn(sql, values, rows);
    return std::move(rows.list);
}

Outcome Transaction::execute(std::string_view sql, std::initializer_list<Value> values) {
    Rows rows(heap_, 0);
    return runOwn(sql, values, rows);
}

void Transaction::lock(std::size_t tryDepth) {
    guard([&] {
        begin();
        makeSavepoint(tryDepth);
        connection_->lock();
        hasWork_ = true;
        hasLock_ = true;
    });
}

void Transaction::commit() {
    if (connection_ == nullptr)
        return;
    forget();
    try {
        if (connection_->state() == State::InTransaction)
            heap_.budget.checkTime();
        connection_->commit();
    } catch (Failure& failure) {
        failure.error.message = concat("the commit failed: ", failure.error.message);
        pool_.giveBack(address_, std::move(connection_));
        throw;
    }
}

void Transaction::rollBack() {
    if (connection_ == nullptr)
        return;
    forget();
    guard([&] { connection_->rollBack(); });
}

} // namespace heitml::db
