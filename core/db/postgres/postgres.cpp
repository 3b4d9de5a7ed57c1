// PostgreSQL. A statement takes one round trip: BEGIN and savepoints travel with it, and the reset with the last
// COMMIT. On a connection that an earlier request has used, a plain read needs neither, and the server keeps it
// prepared.
#include "db/harmless_names.hpp"
#include "db/postgres/postgres_link.hpp"
#include "db/postgres/postgres_query.hpp"
#include "db/postgres/postgres_results.hpp"
#include "db/socket_wait.hpp"
#include "db/statement_analysis.hpp"
#include "db/statement_cache.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

namespace heitml::db {
namespace {

using Result = PostgresLink::Result;

class Postgres final : public Connection {
public:
    Postgres(const Address& address, Budget& limits)
        : Connection(limits, Features::ofPostgres()), link_(address, limits) {}

    [[nodiscard]] State state() const override { return link_.state(); }

    [[nodiscard]] Dialect dialect() const override {
        if (link_.setting("client_encoding") != "UTF8")
            fail("PostgreSQL: client_encoding must stay UTF8");
        return {System::Postgres, link_.setting("standard_conforming_strings") != "on"};
    }

    bool mayWrite(const Statement& statement) override {
        // These give the time or the number of the transaction, which is one for the whole request.
        return !isKept_ || needsReset_ ||
               !harmlessNames_.cover(statement,
                                     {"now", "current_timestamp", "current_time", "localtimestamp", "localtime",
                                      "transaction_timestamp", "txid_current", "pg_current_xact_id"},
                                     [&](std::string_view names) { return areHarmless(names); });
    }

    Outcome run(const Statement& statement, Parameters parameters, Rows& rows) override {
        if (statement.sql.find('\0') != std::string::npos)
            fail("the SQL contains a NUL byte");
        needsReset_ = needsReset_ || statement.kind == Statement::Kind::Standalone;
        if (statement.mayRedefine)
            forgetCatalogue();
        Reservation memory(*budget);
        for (const Parameter& parameter : parameters)
            memory.add(2 * parameter.text.size());

        const std::string key = keyOf(statement, parameters);
        Habit* const known = habits_.find(key);
        Habit fresh;
        Habit& habit = known != nullptr ? *known : fresh;
        const bool wasPrepared = !habit.name.empty() && state() == State::Idle;
        PostgresAnswer answer = execute(statement, parameters, habit, rows);
        if (answer.error != nullptr || habit.isOutOfDate) {
            forgetCatalogue();
            if (wasPrepared)
                migratedBy.clear();
            // Its tables may have changed since. It only reads, so another try does no harm.
            if (wasPrepared && state() == State::Idle &&
                (answer.error == nullptr || link_.codeOf(answer.error) != queryCancelled))
                return run(statement, parameters, rows);
            if (link_.codeOf(answer.error) == wrongNumberOfValues && statement.sql.find('$') != std::string::npos)
                failOwnPlaceholder();
            violation = violationOf(link_, answer.error);
            if (link_.codeOf(answer.error) == syntaxError)
                failSyntax(statement, link_.messageOf(answer.error));
            fail(link_.messageOf(answer.error));
        }
        constexpr std::size_t mostOfASmallResult = std::size_t{256} << 10U;
        habit.givesLittle = !rows.isCut && answer.bytes <= mostOfASmallResult;
        constexpr std::size_t mostOfOnePiece = 4096;
        habit.hasAnsweredAtLength = habit.hasAnsweredAtLength || rows.isCut || answer.bytes > mostOfOnePiece;
        habit.answersAtOnce = !habit.hasAnsweredAtLength;
        if (!rows.heap.rules.computedDecimalsStay && !answer.computedDecimals.empty())
            giveReals(statement, parameters, habit, answer.computedDecimals, rows);
        if (known == nullptr && statement.isAboutRows && statement.sql.size() <= longestKeptText)
            habits_.add(key, std::move(fresh));
        return answer.outcome;
    }

    void command(const std::string& sql) override { link_.execute(sql, *budget); }
    void commandSoon(const std::string& sql) override { link_.queue(sql); }
    void copyIn(const std::string& sql, std::string_view rows) override { link_.copyIn(sql, rows, *budget); }
    void begin() override {
        needsReset_ = true;
        link_.queue("BEGIN");
    }
    void lock() override { command("SELECT pg_advisory_xact_lock(114784820031852)"); } // "heitml" in ASCII
    static std::int64_t numberOfLock(std::string_view name) {
        std::int64_t number = 0;
        std::from_chars(name.data(), name.data() + 13, number, 16);
        return number;
    }
    void lockForRequest(std::string_view name) override {
        needsReset_ = true;
        command(concat("SELECT pg_advisory_lock(", numberOfLock(name), ")"));
    }
    void unlockForRequest(std::string_view name) override {
        command(concat("SELECT pg_advisory_unlock(", numberOfLock(name), ")"));
    }

    void commit() override {
        if (state() != State::Idle)
            checkCommitted(link_.execute("COMMIT", *budget));
    }
    void rollBack() override {
        link_.dropQueue();
        if (state() != State::Idle)
            command("ROLLBACK");
    }
    // In one message, a pooler in transaction mode gives both to the same server.
    void finish() override {
        if (state() == State::Idle)
            return;
        const std::vector<Result> results = link_.executeAll(concat("COMMIT; ", resetCommands()), *budget);
        checkCommitted(results.front());
        takeReset(results.back());
    }

    bool suspend() override {
        // The first may find statements that the page has prepared, which the second removes.
        for (int round = 0; round < 2 && needsReset_; ++round)
            takeReset(link_.execute(resetCommands(), *budget));
        idleWatch_.start();
        return !needsReset_;
    }
    bool resume() override {
        isKept_ = true;
        ++request_;
        if (harmlessNames_.areOutOfDate() || preparedCount_ >= mostPrepared)
            forgetCatalogue();
        return idleWatch_.isStillOpen(client_.PQsocket(link_.get()));
    }
    bool isReadOnly() override { return link_.cell(link_.execute("SHOW transaction_read_only", *budget), 0) == "on"; }

private:
    static constexpr std::size_t mostPrepared = 256;
    static constexpr std::string_view syntaxError = "42601";
    static constexpr std::string_view wrongNumberOfValues = "08P01";
    static constexpr std::string_view queryCancelled = "57014";

    /// What the runs of one statement, with values of the same types, have taught.
    struct Habit {
        /// The server has accepted it in this form: with literals, or with parameters of these types.
        bool isAccepted = false;
        bool usesLiterals = false;
        std::vector<Oid> types;
        /// Under which the server keeps it.
        std::string name;
        /// The types that the server gave its parameters then, and the request that last found them right.
        std::vector<Oid> keptTypes;
        std::size_t checkedIn = 0;
        bool isOutOfDate = false;
        bool givesLittle = false;
        /// It has answered, and always in one piece. After a long piece libpq reads again, which on a blocking socket
        /// waits for the time-out, so one such answer settles it.
        bool answersAtOnce = false;
        bool hasAnsweredAtLength = false;
        /// See giveReals().
        std::optional<std::vector<std::uint32_t>> realColumns;
    };

    static std::string keyOf(const Statement& statement, Parameters parameters) {
        std::string key = statement.sql + '\0';
        for (const Parameter& parameter : parameters) {
            const bool isUsual = std::in_range<std::int32_t>(parameter.integer) && std::isfinite(parameter.real);
            key += isUsual ? static_cast<char>(parameter.kind) : toUpper(static_cast<char>(parameter.kind));
        }
        return key;
    }

    PostgresAnswer execute(const Statement& statement, Parameters parameters, Habit& habit, Rows& rows) {
        // Only statements about rows have parameters.
        habit.usesLiterals = habit.usesLiterals || (statement.takesLiterals && !statement.isAboutRows);
        PostgresQuery query(statement, parameters, habit.usesLiterals);
        if (habit.isAccepted && !habit.usesLiterals)
            query.types = habit.types;
        const bool isOnTrial = !habit.isAccepted && query.count() > 0;
        Result parsed = link_.none();
        if (!query.hasPossibleBytes()) {
            PostgresAnswer answer = send(statement, query, habit, rows, isOnTrial ? &parsed : nullptr);
            if (!link_.isError(parsed))
                return answer;
        } else {
            parsed = describe(query.sql, query.types);
        }
        for (; link_.isError(parsed); parsed = describe(query.sql, query.types)) {
            if (settleAType(parsed, query))
                continue;
            if (habit.usesLiterals || !statement.takesLiterals || !mayAcceptLiterals(parsed))
                return {{}, std::move(parsed)};
            habit.usesLiterals = true;
            return execute(statement, parameters, habit, rows);
        }
        chooseFormats(parsed, query);
        return send(statement, query, habit, rows, nullptr);
    }

    /// With `parsed`, it is first parsed by itself, and an error in that leaves the transaction usable.
    PostgresAnswer send(const Statement& statement, const PostgresQuery& query, Habit& habit, Rows& rows,
                        Result* parsed) {
        // Inside a transaction, a kept statement that has gone out of date would take the page's work with it.
        const bool isAlone = !needsReset_ && habit.isAccepted;
        const bool usesName = isAlone && reachesOneBackend_ && !habit.usesLiterals && !hasStalePrepared_ &&
                              (!habit.name.empty() || preparedCount_ < mostPrepared);
        const bool prepares = usesName && habit.name.empty();
        // A kept statement follows its tables, except for the types that its strings took from their columns: a date
        // stays a date, and loses its time. So each request has the text read anew, which costs less than planning it.
        const bool checksTypes = usesName && (prepares || habit.checkedIn != request_) &&
                                 std::ranges::find(query.types, Unknown) != query.types.end();
        const bool parses = parsed != nullptr || prepares || checksTypes;
        const bool isGuarded = parsed != nullptr && startGuard();
        link_.startBatch(isAlone && habit.answersAtOnce);
        if (prepares) {
            habit.name = concat("heitml_", ++lastName_);
            ++preparedCount_;
        }
        if (parses)
            link_.sendParse(prepares ? habit.name : "", query.sql, query.types);
        if (checksTypes)
            link_.checkSent(client_.PQsendDescribePrepared(link_.get(), prepares ? habit.name.c_str() : ""));
        if (isGuarded)
            link_.sendCommand("RELEASE heitml_parse");
        link_.checkSent(
            usesName
                ? client_.PQsendQueryPrepared(link_.get(), habit.name.c_str(), query.count(), query.pointers().data(),
                                              query.sizes().data(), query.areBinary.data(), 0)
                : client_.PQsendQueryParams(link_.get(), query.sql.c_str(), query.count(), query.types.data(),
                                            query.pointers().data(), query.sizes().data(), query.areBinary.data(), 0));
        link_.sendBatch(*budget);

        PostgresAnswer answer{{}, link_.firstErrorAmong((parses ? 1 : 0) + (isGuarded ? 1 : 0), *budget)};
        if (checksTypes && answer.error == nullptr)
            answer.error = receiveTypes(habit, prepares);
        const bool isParsed = answer.error == nullptr;
        if (isParsed)
            answer = receiveAnswer(link_, statement, rows, !(isAlone && habit.givesLittle));
        link_.endBatch(*budget);
        if (isParsed && !habit.isAccepted) {
            habit.isAccepted = true;
            habit.types = query.types;
        } else if (!isParsed && parsed != nullptr) {
            *parsed = std::move(answer.error);
            undoGuard(isGuarded);
        }
        return answer;
    }

    /// Gives the error, if there is one.
    Result receiveTypes(Habit& habit, bool isNew) {
        Result description = link_.next(*budget);
        if (link_.isError(description))
            return description;
        std::ignore = link_.next(*budget); // The null that ends each command's results.
        std::vector<Oid> types(habit.types.size());
        for (std::size_t index = 0; index < types.size(); ++index)
            types[index] = client_.PQparamtype(description.get(), static_cast<int>(index));
        habit.isOutOfDate = !isNew && types != habit.keptTypes;
        habit.keptTypes = std::move(types);
        habit.checkedIn = request_;
        return link_.none();
    }

    bool startGuard() {
        if (state() == State::InTransaction)
            link_.queue("SAVEPOINT heitml_parse");
        return state() == State::InTransaction;
    }

    void undoGuard(bool isGuarded) {
        if (!isGuarded)
            return;
        link_.queue("ROLLBACK TO heitml_parse");
        link_.queue("RELEASE heitml_parse");
    }

    /// The types of its parameters and columns, or an error that has left the transaction usable.
    Result describe(const std::string& sql, const std::vector<Oid>& types) {
        const bool isGuarded = startGuard();
        link_.startBatch();
        link_.sendParse("", sql, types);
        link_.checkSent(client_.PQsendDescribePrepared(link_.get(), ""));
        if (isGuarded)
            link_.sendCommand("RELEASE heitml_parse");
        link_.sendBatch(*budget);
        Result result = link_.firstErrorAmong(1, *budget);
        if (result == nullptr)
            result = link_.next(*budget);
        link_.endBatch(*budget);
        undoGuard(isGuarded && link_.isError(result));
        return result;
    }

    /// In `$1 IS NULL` or `concat($1)`, nothing tells the server a type. A literal would be text there.
    bool settleAType(const Result& error, PostgresQuery& query) const {
        const std::string_view message = link_.errorField(error, PG_DIAG_MESSAGE_PRIMARY);
        const std::size_t dollar = message.find('$');
        std::size_t number = 0;
        if (link_.codeOf(error) == "42P18" && dollar != std::string_view::npos)
            std::from_chars(message.data() + dollar + 1, message.data() + message.size(), number);
        if (number == 0 || number > query.types.size() || query.types[number - 1] != Unknown)
            return false;
        query.types[number - 1] = Text;
        return true;
    }

    /// As in `interval $1`, or `SELECT a * $1 … GROUP BY a * $2`, or the like with DISTINCT or ON CONFLICT.
    [[nodiscard]] bool mayAcceptLiterals(const Result& error) const {
        return isAnyOf(link_.codeOf(error), {syntaxError, "42803", "42P10", "42P18", "42P08", "42P02"});
    }

    void chooseFormats(const Result& description, PostgresQuery& query) {
        for (std::size_t index = 0; index < query.texts.size(); ++index) {
            if (!query.mayBeBytes(index))
                continue;
            query.areBinary[index] =
                holdsBytes(client_.PQparamtype(description.get(), static_cast<int>(index))) ? 1 : 0;
            if (query.areBinary[index] != 0 || isText(query.texts[index]))
                continue;
            violation = Violation{"value"};
            fail("PostgreSQL: text must be valid UTF-8 without NUL bytes", "keep bytes in a bytea column");
        }
    }

    /// Whether that is bytea, or a domain over it.
    bool holdsBytes(Oid type) {
        if (type < FirstUserType)
            return type == Bytea;
        const std::string sql =
            concat("SELECT count(*) FROM pg_type WHERE typsend = 'byteasend'::regproc AND oid = ", type);
        return link_.cell(link_.execute(sql, *budget), 0) == "1";
    }

    /// In edition 1, what is computed from a bound real is a real, and not a decimal's string. Those are the columns
    /// that would be of type float8 if the real were.
    void giveReals(const Statement& statement, Parameters parameters, Habit& habit,
                   const std::vector<std::uint32_t>& decimals, Rows& rows) {
        if (!habit.realColumns) {
            habit.realColumns.emplace();
            std::vector<Oid> types = habit.types;
            for (std::size_t index = 0; !habit.usesLiterals && index < types.size(); ++index)
                if (parameters[index].kind == Parameter::Kind::Real)
                    types[index] = Float8;
            const Result description =
                types != habit.types ? describe(PostgresQuery(statement, parameters, false).sql, types) : link_.none();
            for (const std::uint32_t column : decimals)
                if (description != nullptr && !link_.isError(description) &&
                    client_.PQftype(description.get(), static_cast<int>(column)) == Float8)
                    habit.realColumns->push_back(column);
        }
        for (const std::uint32_t column : *habit.realColumns)
            rows.turnIntoReals(column);
    }

    /// Harmless are tables without policies, and functions that are written in C and promise to change nothing.
    bool areHarmless(std::string_view names) {
        const Result result = link_.execute(
            concat(hasStalePrepared_ ? "DEALLOCATE ALL; " : "",
                   "SELECT pg_backend_pid(), current_setting('default_transaction_isolation') = 'read committed'"
                   " AND NOT EXISTS (SELECT FROM pg_class WHERE relname IN (",
                   names,
                   ") AND (relkind IN ('v', 'f') OR relrowsecurity))"
                   " AND NOT EXISTS (SELECT FROM pg_proc p JOIN pg_language l ON l.oid = prolang WHERE proname IN (",
                   names,
                   ") AND (provolatile = 'v' OR p.oid >= 16384 AND (lanname <> 'c' OR prokind = 'a')))"
                   " AND NOT EXISTS (SELECT FROM pg_operator o JOIN pg_proc p ON p.oid = oprcode WHERE o.oid >= 16384"
                   " AND provolatile = 'v' AND probin IS NULL)"),
            *budget);
        if (std::exchange(hasStalePrepared_, false))
            preparedCount_ = 0;
        // A pooler makes up the id that it tells, and may hand each transaction to another backend.
        reachesOneBackend_ = link_.cell(result, 0) == concat(client_.PQbackendPID(link_.get()));
        return link_.cell(result, 1) == "t";
    }

    void forgetCatalogue() {
        harmlessNames_.forget();
        habits_.clear();
        hasStalePrepared_ = preparedCount_ > 0;
    }

    void checkCommitted(const Result& result) const {
        if (link_.isError(result))
            fail(link_.messageOf(result));
        // After a failed statement, COMMIT succeeds in rolling back.
        if (std::string_view(client_.PQcmdStatus(result.get())) != "COMMIT")
            fail("PostgreSQL: an earlier error has rolled the transaction back");
    }

    /// DISCARD ALL, except that our prepared statements stay while they are the only ones, and that a seed goes too.
    [[nodiscard]] std::string resetCommands() const {
        return concat(
            "CLOSE ALL; SET SESSION AUTHORIZATION DEFAULT; RESET ALL; UNLISTEN *; DISCARD TEMP; DISCARD SEQUENCES; ",
            keepsPrepared() ? "SELECT (SELECT bool_or(from_sql) FROM pg_prepared_statements), "
                            : "DEALLOCATE ALL; SELECT false, ",
            "pg_advisory_unlock_all(), setseed(", randomSeed(), " / 2 ^ 52 - 1)");
    }
    [[nodiscard]] bool keepsPrepared() const { return preparedCount_ > 0 && !hasStalePrepared_; }

    /// Unless the reset is complete, it is still needed.
    void takeReset(const Result& last) {
        if (link_.isError(last))
            return;
        if (!keepsPrepared()) {
            preparedCount_ = 0;
            hasStalePrepared_ = false;
        }
        needsReset_ = link_.cell(last, 0) == "t";
        if (needsReset_)
            forgetCatalogue();
    }

    PostgresLink link_;
    const Libpq& client_ = link_.client;
    IdleWatch idleWatch_;
    HarmlessNames harmlessNames_;
    StatementCache<Habit, 128> habits_;
    /// It has outlived a request, so what it learns will pay.
    bool isKept_ = false;
    bool reachesOneBackend_ = false;
    bool needsReset_ = false;
    std::size_t lastName_ = 0;
    /// Counts the requests that it has served.
    std::size_t request_ = 0;
    /// How many statements the server keeps for us, and whether they are of no more use.
    std::size_t preparedCount_ = 0;
    bool hasStalePrepared_ = false;
};

} // namespace

std::unique_ptr<Connection> openPostgres(const Address& address, Budget& budget) {
    return std::make_unique<Postgres>(address, budget);
}

} // namespace heitml::db
