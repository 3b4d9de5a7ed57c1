#include "db/transaction.hpp"

#include <algorithm>
#include <chrono>
#include <limits>
#include <utility>

namespace heitml::db {

namespace {

using State = Connection::State;

/// Reports a statement when it has ended, also by a failure.
class Stopwatch {
public:
    Stopwatch(const Transaction::Reporter& reporter, const Statement& statement, Parameters parameters)
        : reporter_(reporter), text_(trimSpace(statement.text)) {
        constexpr std::size_t mostShown = 50;
        const char* separator = "\n-- ";
        for (const Parameter& parameter : parameters.first(std::min(parameters.size(), mostShown)))
            text_ += concat(std::exchange(separator, ", "), parameter.isNumeric() ? parameter.toText()
                                                            : parameter.kind == Parameter::Kind::Null
                                                                ? "null"
                                                                : quote(parameter.text));
    }
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;
    ~Stopwatch() { reporter_.trace(text_, std::chrono::duration<double>(Clock::now() - start_).count()); }

private:
    using Clock = std::chrono::steady_clock;

    const Transaction::Reporter& reporter_;
    std::string text_;
    Clock::time_point start_ = Clock::now();
};

} // namespace

Transaction::~Transaction() {
    if (connection_ == nullptr)
        return;
    // The page may have failed for want of a column that a restored database lacks.
    if (!isSettled_)
        connection_->migratedBy.clear();
    pool_.giveBack(std::move(address_), std::move(connection_));
}

void Transaction::connect() {
    if (connection_ != nullptr)
        return;
    connection_ = pool_.take(address_, heap_.budget);
    isReplaceable_ = connection_ != nullptr;
    if (connection_ == nullptr) {
        connection_ = openConnection(address_, heap_.budget);
        if (connection_->hasCreatedDatabase)
            reporter_.note(concat("created the database ", address_.name));
    }
}

/// Keeps track of a transaction that ends unasked: by a failure, or by a statement that commits. A kept connection may
/// turn out to be dead, and the action then runs again on another.
template <class Action>
void Transaction::guard(Action action) {
    isSettled_ = false;
    for (;;) {
        try {
            action();
            break;
        } catch (Failure& failure) {
            const State state = connection_ != nullptr ? connection_->state() : State::Broken;
            // A page that caught this would go on, and commit only the second half of its writes.
            if (hasWork_ && (state == State::RolledBack || state == State::Broken))
                failure.isLimit = true;
            if (state != State::InTransaction)
                forget();
            if (state == State::Broken) {
                connection_.reset();
                pool_.dropAll(address_);
            } else if (!connection_->violation) {
                connection_->isInDoubt = true;
            }
            const bool mayRetry = isReplaceable_ && state == State::Broken && !failure.isLimit;
            isReplaceable_ = isReplaceable_ && state == State::Idle;
            if (!mayRetry)
                throw;
        }
    }
    if (connection_->state() != State::InTransaction)
        forget();
    else
        isReplaceable_ = false;
}

void Transaction::forget() {
    savepoints_.clear();
    hasWork_ = false;
    hasLock_ = false;
}

void Transaction::begin() {
    if (!isOpen())
        connection_->begin();
}

void Transaction::makeSavepoint(std::size_t tryDepth) {
    if (tryDepth == 0 || (!savepoints_.empty() && savepoints_.back() == tryDepth))
        return;
    connection_->commandSoon(concat("SAVEPOINT heitml_", savepoints_.size()));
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
        connection_->commandSoon(concat("RELEASE SAVEPOINT heitml_", number));
        // PostgreSQL releases a lock that was taken after the savepoint.
        if (hasFailed && hasLock_ && connection_->features.savepointReleasesLock)
            connection_->lock();
    } catch (Failure& failure) {
        failure.isLimit = true;
        throw;
    }
}

[[gnu::always_inline]] inline const Statement* Transaction::findKnown(const Script& script) {
    const Pool::KnownScript* const known =
        script.text.size() <= longestKeptText ? pool_.scripts.find(script.text) : nullptr;
    const bool isSame = known != nullptr && known->dialect == script.dialect &&
                        std::ranges::equal(known->valueOffsets, script.bindings, {}, {}, &Binding::offset);
    return isSame ? &known->statement : nullptr;
}

Outcome Transaction::run(const Script& script, Rows& rows, std::size_t tryDepth) {
    if (const Statement* const known = findKnown(script))
        return runStatement(*known, script.bindings, script, rows, tryDepth);
    return readAndRun(script, rows, tryDepth);
}

Outcome Transaction::readAndRun(const Script& script, Rows& rows, std::size_t tryDepth) {
    heap_.budget.require(3 * script.text.size());
    StatementReader reader(script.dialect, script.text, script.bindings, &heap_.budget);
    std::span<const Binding> bindings = script.bindings;
    Outcome total;
    Statement statement;
    std::size_t count = 0;
    for (; reader.read(statement); ++count) {
        if (statement.command == "delimiter")
            fail(
                "DELIMITER is a command of the mysql client, and no SQL; leave it out, and end each statement with ';'",
                "a ';' between BEGIN and END does not end a trigger or a routine");
        if (statement.isAboutRows && statement.slots.size() > features().mostValues)
            fail(concat("the statement has ", statement.slots.size(), " values, and the server takes at most ",
                        features().mostValues),
                 "split it into several statements");
        const Outcome outcome = runStatement(statement, bindings.first(statement.slots.size()), script, rows, tryDepth);
        bindings = bindings.subspan(statement.slots.size());
        total.rows += outcome.rows;
        if (outcome.id)
            total.id = outcome.id;
    }
    if (count == 1 && bindings.empty() && script.text.size() <= longestKeptText) {
        Pool::KnownScript& known = pool_.scripts.add(script.text, {script.dialect, {}, std::move(statement)});
        for (const Binding& binding : script.bindings)
            known.valueOffsets.push_back(binding.offset);
    }
    return total;
}

Outcome Transaction::runStatement(const Statement& statement, std::span<const Binding> bindings, const Script& script,
                                  Rows& rows, std::size_t tryDepth) {
    constexpr std::size_t stepsOfAStatement = 500;
    heap_.budget.spend(stepsOfAStatement + statement.text.size());
    if (connection_ != nullptr)
        connection_->violation.reset();
    parameters_.resize(bindings.size());
    for (std::size_t index = 0; index < bindings.size(); ++index)
        parameters_[index] = Parameter::of(bindings[index].value, statement.slots[index].role, heap_.rules);
    const auto stopwatch = reporter_.trace ? std::make_unique<Stopwatch>(reporter_, statement, parameters_) : nullptr;

    Outcome outcome;
    guard([&] {
        if (statement.kind == Statement::Kind::Begin)
            return begin();
        Connection& current = connection();
        if (statement.kind == Statement::Kind::Standalone) {
            isReplaceable_ = false; // It may have done its work before the connection broke.
        } else if (!script.onlyReads && current.mayWrite(statement)) {
            begin();
            makeSavepoint(tryDepth);
        }
        if (script.hasEscapedValues && current.dialect() != script.dialect)
            fail("the database's rules for quotes changed after a value was escaped by them",
                 "change that setting in a <dbupdate> of its own");
        outcome = current.run(statement, parameters_, rows);
        if (tryDepth > 0 && statement.mayRedefine && current.features.commitsAtDefinitions && !savepoints_.empty() &&
            !isOpen())
            current.warning = concat("MySQL: ", quote(statement.command),
                                     " has committed the transaction, so <try> cannot undo it or the writes before it");
        hasWork_ = hasWork_ || statement.kind != Statement::Kind::Select;
    });
    if (!connection_->warning.empty()) [[unlikely]]
        reporter_.warn(std::exchange(connection_->warning, {}));
    return outcome;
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

Value Transaction::read(std::string_view sql) {
    Rows rows(heap_, std::numeric_limits<std::size_t>::max());
    run({sql, {}, dialect(), false, true}, rows, 0);
    return std::move(rows.list);
}

Outcome Transaction::execute(std::string_view sql, std::initializer_list<Value> values) {
    Rows rows(heap_, 0);
    return runOwn(sql, values, rows);
}

void Transaction::run(const Statement& statement) {
    Rows ignored(heap_, 0);
    runStatement(statement, {}, {statement.text, {}, {system()}}, ignored, 0);
}

void Transaction::copyIn(const std::string& sql, std::string_view rows) {
    guard([&] {
        begin();
        connection_->copyIn(sql, rows);
        hasWork_ = true;
    });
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

void Transaction::lockForRequest(std::string_view name) {
    guard([&] { connection().lockForRequest(name); });
    isReplaceable_ = false;
}

void Transaction::unlockForRequest(std::string_view name) {
    guard([&] { connection().unlockForRequest(name); });
}

void Transaction::end(void (Connection::*commit)()) {
    if (connection_ == nullptr)
        return;
    forget();
    try {
        if (connection_->state() == State::InTransaction)
            heap_.budget.checkTime();
        (*connection_.*commit)();
        isSettled_ = true;
    } catch (Failure& failure) {
        connection_->isInDoubt = true;
        failure.error.message = concat("the commit failed: ", failure.error.message);
        pool_.giveBack(address_, std::move(connection_));
        throw;
    }
}

void Transaction::rollBack() {
    if (connection_ == nullptr)
        return;
    forget();
    guard([&] { connection().rollBack(); });
}

} // namespace heitml::db
