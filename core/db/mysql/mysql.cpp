// MariaDB and MySQL. On a connection that an earlier request has used, a plain read runs by itself, in one round trip.
// Anything else runs in the transaction and calls for a reset, which also ends the prepared statements.
#include "db/harmless_names.hpp"
#include "db/mysql/mysql_locks.hpp"
#include "db/mysql/mysql_plan.hpp"
#include "db/mysql/mysql_results.hpp"
#include "db/mysql/mysql_warnings.hpp"
#include "db/socket_wait.hpp"
#include "db/statement_analysis.hpp"
#include "db/statement_cache.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace heitml::db {
namespace {

class Mysql final : public Connection {
public:
    Mysql(const Address& address, Budget& limits) : Connection(limits, {}), session_(address, *this) {}
    /// Closing a statement would wait for the rest of its rows.
    ~Mysql() override {
        if (session_.state() == State::Broken)
            link_.cut();
    }

    [[nodiscard]] State state() const override { return session_.state(); }
    [[nodiscard]] Dialect dialect() const override { return session_.dialect(); }

    bool mayWrite(const Statement& statement) override {
        // The one thing that a plain read leaves behind is its number of rows.
        if (std::exchange(holdsEarlierCount_, false) &&
            lowerCase(statement.sql).find("found_rows") != std::string::npos)
            session_.ask("SELECT 1 FROM DUAL WHERE FALSE");
        // Where a transaction's first query fixes what it sees, reads stay outside of it for as long as they can.
        const bool isWorthAsking = session_.repeatsReads() ? state() == State::Idle : isKept_ && session_.isClean();
        return !isWorthAsking ||
               !harmlessNames_.cover(
                   statement, {"get_lock", "last_insert_id", "nextval", "setval", "procedure", "sql_calc_found_rows"},
                   [&](std::string_view names) { return areHarmless(names); });
    }

    Outcome run(const Statement& statement, Parameters parameters, Rows& rows) override {
        if (statement.mayRedefine) {
            // It may change what a kept statement means: its tables' columns, the database, sql_mode.
            session_.needReset(Reset::User);
            forgetCatalogue();
        }
        hasQueried_ = hasQueried_ || (state() == State::InTransaction && statement.isPlainRead);
        session_.refuseIfTooLarge(statement.sql.size(), parameters);
        refuseUnfitValues(statement, parameters);
        std::string ownWarning;
        const Outcome outcome = runPlanned(statement, parameters, rows, ownWarning);
        const MysqlWarnings warnings(session_, statement, parameters);
        warnings.refuseMisreadTexts([&](Parameters others) {
            Rows ignored(rows.heap, 0);
            std::string unheard;
            runPlanned(statement, others, ignored, unheard);
        });
        warning = std::move(ownWarning);
        warnings.passOn();
        if (statement.mayRedefine && lowerCase(statement.sql).find("sql_mode") != std::string::npos)
            session_.rereadSettings();
        return outcome;
    }

    void command(const std::string& sql) override { session_.ask(sql); }
    void begin() override {
        leavePlainReads();
        hasQueried_ = false;
        command("START TRANSACTION");
    }
    void lock() override {
        if (locks_.holdsDatabase())
            return;
        if (session_.repeatsReads() && hasQueried_)
            fail("MySQL: with binlog_format = STATEMENT, this transaction would not see what others write while "
                 "dbbegin() waits, because it has already run a query",
                 "call dbbegin() at the top of the page, or set the server's binlog_format to ROW or MIXED");
        locks_.waitForDatabase();
    }
    void lockForRequest(std::string_view name) override {
        leavePlainReads();
        locks_.waitFor(concat("'heitml ", name, "'"));
    }
    void unlockForRequest(std::string_view name) override {
        session_.ask(concat("DO RELEASE_LOCK('heitml ", name, "')"));
    }
    void commit() override { end("COMMIT"); }
    void rollBack() override { end("ROLLBACK"); }

    bool suspend() override {
        idleWatch_.start();
        holdsEarlierCount_ = session_.isClean();
        single_ = {};
        if (session_.isClean())
            return true;
        plans_.clear();
        return session_.startReset();
    }
    bool resume() override {
        isKept_ = true;
        ++request_;
        if (harmlessNames_.areOutOfDate())
            forgetCatalogue();
        return session_.isClean() ? idleWatch_.isStillOpen(client_.mysql_get_socket(link_.get()))
                                  : session_.finishReset();
    }
    bool isReadOnly() override {
        holdsEarlierCount_ = true;
        return !isAnyOf(session_.ask("SELECT @@read_only"), {"0", "off"});
    }

private:
    using Reset = MysqlSession::Reset;

    struct KeptPlan {
        MysqlPlan plan;
        std::size_t madeIn = 0;
        /// No later request could tell whether the types that it rests on still hold.
        bool isForOneRequest = false;
    };

    /// See runPlanned(): from here on, a statement that has gone out of date cannot simply be run again.
    void leavePlainReads() {
        if (session_.isClean())
            plans_.clear();
        session_.needReset(Reset::Session);
    }

    void end(const std::string& sql) {
        if (state() == State::InTransaction)
            command(sql);
        locks_.releaseDatabase();
    }

    bool areHarmless(std::string_view names) {
        return session_.ask(
                   concat("SELECT (SELECT COUNT(*) FROM information_schema.routines WHERE LOWER(routine_name) IN (",
                          names, ") OR routine_name IN (", names,
                          ")) + (SELECT COUNT(*) FROM information_schema.tables WHERE LOWER(table_name) IN (",
                          lowerCase(names), ") AND table_type = 'VIEW')")) == "0";
    }

    void forgetCatalogue() {
        harmlessNames_.forget();
        plans_.clear();
    }

    KeptPlan& makeAndKeep(const std::string& key, const Statement& statement, Parameters parameters) {
        plans_.remove(key);
        single_ = {makePlan(session_, statement, parameters), request_};
        single_.isForOneRequest = single_.plan.dependsOnTypes && !features.tellsOfChangedTables;
        const bool servesAgain = statement.isAboutRows && statement.sql.size() <= longestKeptText &&
                                 single_.plan.handle != nullptr && !single_.plan.hasLiterals;
        return servesAgain ? plans_.add(key, std::move(single_)) : single_;
    }

    Outcome runPlanned(const Statement& statement, Parameters parameters, Rows& rows, std::string& planWarning) {
        const std::string key = planKeyOf(session_, statement, parameters);
        KeptPlan* kept = plans_.find(key);
        if (kept == nullptr || (kept->madeIn != request_ && (kept->isForOneRequest || !session_.isClean())))
            kept = &makeAndKeep(key, statement, parameters);
        if (kept->plan.handle == nullptr)
            return runAsText(statement, rows);
        std::optional<Outcome> outcome = execute(kept->plan, statement, parameters, rows);
        if (kept->madeIn != request_) {
            if (outcome ? hasOtherNames_ : client_.mysql_stmt_errno(kept->plan.handle.get()) == CR_NEW_STMT_METADATA) {
                // The library holds on to the columns that it first saw. A connection that has only read is replaced.
                link_.cut();
                session_.endStatement();
                fail("MySQL: a table's columns have changed");
            }
            if (outcome && wasDescribedAgain_ && kept->plan.dependsOnTypes) {
                // The cause may also be the values, as in `select ?`, and then each request would run it twice.
                kept = &makeAndKeep(key, statement, parameters);
                kept->isForOneRequest = true;
                outcome = execute(kept->plan, statement, parameters, rows);
            }
        }
        // Unlike a literal, a placeholder has its column's character set, and this error does not name the column.
        if (constexpr unsigned valueNotInCharacterSet = 3988;
            !outcome && client_.mysql_stmt_errno(kept->plan.handle.get()) == valueNotInCharacterSet &&
            statement.isAboutRows) {
            session_.endStatement();
            single_ = {makePlanWithLiterals(session_, statement, parameters), request_};
            kept = &single_;
            outcome = execute(kept->plan, statement, parameters, rows);
        }
        if (!outcome)
            failIn(kept->plan, statement);
        planWarning = kept->plan.warning;
        return *outcome;
    }

    [[noreturn]] void failIn(const MysqlPlan& plan, const Statement& statement) {
        try {
            session_.failIn(plan.handle.get(), statement);
        } catch (const Failure&) {
            forgetCatalogue();
            throw;
        }
    }

    /// Nothing after an error.
    std::optional<Outcome> execute(const MysqlPlan& plan, const Statement& statement, Parameters parameters,
                                   Rows& rows) {
        MYSQL_STMT* const prepared = plan.handle.get();
        std::vector<MysqlValue> values;
        std::vector<MYSQL_BIND> binds;
        values.reserve(plan.bindings.size());
        binds.reserve(plan.bindings.size());
        for (const MysqlBinding& binding : plan.bindings)
            binds.push_back(
                values.emplace_back(parameters[binding.source], binding.form, session_.address.rules).bind());
        // Where the server has sent no description, the library copies the statement's own, and with it this mark.
        constexpr unsigned long mark = 1;
        if (client_.mysql_stmt_field_count(prepared) > 0)
            client_.mariadb_stmt_fetch_fields(prepared)->max_length = mark;
        session_.startStatement();
        if ((!binds.empty() && client_.mysql_stmt_bind_param(prepared, binds.data()) != 0) ||
            link_.await(*budget, client_.mysql_stmt_execute_start, client_.mysql_stmt_execute_cont, prepared) != 0)
            return std::nullopt;
        wasDescribedAgain_ = link_.get()->fields != nullptr && link_.get()->fields->max_length != mark;
        hasOtherNames_ = wasDescribedAgain_ && hasOtherNames(prepared);
        Outcome outcome;
        for (;;) {
            if (client_.mysql_stmt_field_count(prepared) == 0)
                takeChanges(outcome, statement, client_.mysql_stmt_affected_rows(prepared),
                            client_.mysql_stmt_insert_id(prepared));
            else if (const std::optional<std::int64_t> count = receivePrepared(link_, prepared, rows); !count)
                return std::nullopt;
            else if (statement.kind != Statement::Kind::Select)
                outcome.rows = *count; // RETURNING
            // A procedure can give several results.
            if (client_.mysql_stmt_more_results(prepared) == 0)
                break;
            if (link_.await(*budget, client_.mysql_stmt_next_result_start, client_.mysql_stmt_next_result_cont,
                            prepared) > 0)
                return std::nullopt;
        }
        session_.endStatement();
        return outcome;
    }

    /// Whether the server has just named the columns otherwise than when the statement was prepared.
    [[nodiscard]] bool hasOtherNames(MYSQL_STMT* prepared) const {
        const MYSQL& handle = *link_.get();
        const MysqlLink::Fields known(client_.mariadb_stmt_fetch_fields(prepared),
                                      client_.mysql_stmt_field_count(prepared));
        const auto nameOf = [](const MYSQL_FIELD& field) { return std::string_view(field.name); };
        return !known.empty() &&
               !std::ranges::equal(known, MysqlLink::Fields(handle.fields, handle.field_count), {}, nameOf, nameOf);
    }

    Outcome runAsText(const Statement& statement, Rows& rows) {
        Outcome outcome;
        session_.startStatement();
        if (!link_.send(statement.sql, *budget))
            session_.failInText();
        for (bool hasMore = true; hasMore;) {
            if (client_.mysql_field_count(link_.get()) == 0)
                takeChanges(outcome, statement, client_.mysql_affected_rows(link_.get()),
                            client_.mysql_insert_id(link_.get()));
            else if (!receiveText(link_, rows))
                session_.failInText();
            hasMore = client_.mysql_more_results(link_.get()) != 0;
            if (hasMore &&
                link_.await(*budget, client_.mysql_next_result_start, client_.mysql_next_result_cont, link_.get()) > 0)
                session_.failInText();
        }
        session_.endStatement();
        return outcome;
    }

    void takeChanges(Outcome& outcome, const Statement& statement, unsigned long long rows,
                     unsigned long long id) const {
        outcome.rows = static_cast<std::int64_t>(rows);
        if (session_.address.rules.countsWrittenRows)
            outcome.rows = countRows(link_, statement, outcome.rows);
        if (id != 0)
            outcome.id = static_cast<std::int64_t>(id);
    }

    MysqlSession session_;
    MysqlLink& link_ = session_.link;
    const Libmariadb& client_ = session_.client;
    MysqlLocks locks_{session_};
    StatementCache<KeptPlan> plans_;
    /// The latest that is not worth keeping.
    KeptPlan single_;
    IdleWatch idleWatch_;
    HarmlessNames harmlessNames_;
    /// Counts the requests that it has served.
    std::size_t request_ = 0;
    /// It has outlived a request, so what it learns will pay.
    bool isKept_ = false;
    bool holdsEarlierCount_ = false;
    /// In this transaction.
    bool hasQueried_ = false;
    // Of the statement that ran last.
    bool wasDescribedAgain_ = false;
    bool hasOtherNames_ = false;
};

} // namespace

std::unique_ptr<Connection> openMysql(const Address& address, Budget& budget) {
    return std::make_unique<Mysql>(address, budget);
}

} // namespace heitml::db
