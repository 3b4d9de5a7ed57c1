// MariaDB and MySQL. On a connection that an earlier request has used, a plain read runs by itself, in one round trip.
// Anything else runs in the transaction and calls for a reset, which also ends the prepared statements.
#include "db/harmless_names.hpp"
#include "db/mysql/mysql_link.hpp"
#include "db/mysql/mysql_number_tests.hpp"
#include "db/mysql/mysql_operands.hpp"
#include "db/mysql/mysql_values.hpp"
#include "db/mysql/mysql_violation.hpp"
#include "db/socket_wait.hpp"
#include "db/statement_analysis.hpp"
#include "db/statement_cache.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>
#include <mysqld_error.h>

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace heitml::db {
namespace {

using Prepared = std::unique_ptr<MYSQL_STMT, my_bool (*)(MYSQL_STMT*)>;

/// A lock's name is for the whole server, and may have 64 characters.
constexpr std::string_view databaseLock = "CONCAT('heitml ', MD5(IFNULL(DATABASE(), '')))";

class Mysql final : public Connection {
public:
    Mysql(const Address& address, Budget& limits) : Connection(limits, {}), address_(address), link_(address, limits) {
        const unsigned long version = client_.mysql_get_server_version(link_.get());
        features =
            client_.mariadb_connection(link_.get()) != 0 ? Features::ofMariadb(version) : Features::ofMysql(version);
        setUp();
    }
    /// The server would notice the closed socket only when the statement is done.
    ~Mysql() override {
        if (!isInStatement_)
            return;
        link_.cut();
        try {
            const Budget grace = cleanupBudget();
            std::ignore =
                MysqlLink(address_, grace).execute(concat("KILL ", client_.mysql_thread_id(link_.get())), grace);
        } catch (const std::exception&) {
            // A server that does not answer rolls back when it comes round.
        }
    }

    [[nodiscard]] State state() const override {
        if (link_.isCut() || isInStatement_)
            return State::Broken;
        if ((link_.status() & SERVER_STATUS_IN_TRANS) != 0)
            return State::InTransaction;
        return isRolledBack_ ? State::RolledBack : State::Idle;
    }

    [[nodiscard]] Dialect dialect() const override {
        // In an encoding such as GBK, a backslash can be the second half of a character.
        if (!std::string_view(client_.mysql_character_set_name(link_.get())).starts_with("utf8"))
            fail("MySQL: the connection's character set must stay utf8mb4");
        const unsigned status = link_.status();
        return {System::Mysql, (status & SERVER_STATUS_NO_BACKSLASH_ESCAPES) == 0,
                (status & SERVER_STATUS_ANSI_QUOTES) != 0};
    }

    bool mayWrite(const Statement& statement) override {
        // The one thing that a plain read leaves behind is its number of rows.
        if (std::exchange(holdsEarlierCount_, false) &&
            lowerCase(statement.sql).find("found_rows") != std::string::npos)
            std::ignore = ask("SELECT 1 FROM DUAL WHERE FALSE");
        return !isKept_ || reset_ != Reset::None ||
               !harmlessNames_.cover(
                   statement, {"get_lock", "last_insert_id", "nextval", "setval", "procedure", "sql_calc_found_rows"},
                   [&](std::string_view names) { return areHarmless(names); });
    }

    Outcome run(const Statement& statement, Parameters parameters, Rows& rows) override {
        warning.clear();
        if (!statement.isAboutRows || client_.mariadb_connection(link_.get()) == 0 ||
            !MysqlNumberTests::occurIn(statement, parameters))
            return runAsItIs(statement, parameters, rows);
        refuseIfTooLarge(statement, parameters);
        const MysqlNumberTests::Server server{dialect(), [&](const std::string& sql) { return errorOf(sql); },
                                              [&](const std::string& sql) { return ask(sql); }};
        const auto rewritten = numberTests_.rewrite(statement, parameters, server, warning);
        return rewritten ? runAsItIs(rewritten->statement, rewritten->parameters, rows)
                         : runAsItIs(statement, parameters, rows);
    }

    void command(const std::string& sql) override { std::ignore = ask(sql); }
    void begin() override {
        // See run(): from here on, the connection cannot be replaced for a statement that has gone out of date.
        if (reset_ == Reset::None)
            cache_.clear();
        reset_ = std::max(reset_, Reset::Session);
        command("START TRANSACTION");
    }
    void lock() override {
        if (!hasLock_)
            waitForLock(databaseLock);
        hasLock_ = true;
    }
    void lockForRequest(std::string_view name) override {
        cache_.clear();
        reset_ = std::max(reset_, Reset::Session);
        waitForLock(concat("'heitml ", name, "'"));
    }
    void commit() override { end("COMMIT"); }
    void rollBack() override { end("ROLLBACK"); }

    bool suspend() override {
        idleWatch_.start();
        holdsEarlierCount_ = reset_ == Reset::None;
        if (reset_ == Reset::None)
            return true;
        cache_.clear();
        uncached_.reset();
        if (reset_ == Reset::Session) {
            link_.startReset();
            return true;
        }
        return link_.await(*budget, client_.mysql_change_user_start, client_.mysql_change_user_cont, link_.get(),
                           address_.user.c_str(), address_.password.c_str(), address_.name.c_str()) == 0;
    }
    bool resume() override {
        isKept_ = true;
        if (harmlessNames_.areOutOfDate()) {
            harmlessNames_.forget();
            knownOperands_.forget();
            numberTests_.forget();
        }
        const Reset reset = std::exchange(reset_, Reset::None);
        if (reset == Reset::None)
            return idleWatch_.isStillOpen(client_.mysql_get_socket(link_.get()));
        try {
            if (!link_.finishReset(*budget))
                return false;
            setUp();
            // No reset undoes a SET of these.
            if (reset == Reset::User && client_.mariadb_connection(link_.get()) != 0)
                command(concat("SET rand_seed1 = ", randomSeed(), ", rand_seed2 = ", randomSeed()));
            return true;
        } catch (const Failure&) {
            return false;
        }
    }
    bool isReadOnly() override {
        holdsEarlierCount_ = true;
        return !isAnyOf(ask("SELECT @@read_only"), {"0", "off"});
    }

private:
    /// What it takes to make the connection as good as new. Only logging in again undoes USE and SET ROLE.
    enum class Reset : std::uint8_t { None, Session, User };

    Outcome runAsItIs(const Statement& statement, Parameters parameters, Rows& rows) {
        if (statement.mayRedefine) {
            // It may change what a kept statement means: its tables' columns, the database, sql_mode.
            reset_ = Reset::User;
            forgetCatalogue();
        }
        refuseIfTooLarge(statement, parameters);
        refuseBadRowCounts(statement, parameters);
        findOperands(statement, parameters);
        const bool wasKept = reset_ == Reset::None && cache_.find(statement.sql) != nullptr;
        isInStatement_ = true;
        MYSQL_STMT* const prepared = prepare(statement);
        if (prepared == nullptr)
            return runAsText(statement, rows);
        const std::optional<Outcome> outcome = execute(prepared, statement, parameters, rows, false);
        if (wasKept && (outcome ? hasOtherNames_ : client_.mysql_stmt_errno(prepared) == CR_NEW_STMT_METADATA)) {
            // The library holds on to the columns that it first saw. A connection that has only read is replaced.
            link_.cut();
            isInStatement_ = false;
            fail("MySQL: a table's columns have changed");
        }
        if (!outcome)
            failIn(prepared, statement);
        if (link_.warningCount() > 0) {
            reset_ = std::max(reset_, Reset::Session); // SHOW WARNINGS would tell the next request.
            const std::string first = firstWarning(statement);
            refuseMisreadTexts(prepared, statement, parameters, rows.heap);
            passOn(first, statement);
        }
        return *outcome;
    }

    void setUp() {
        // Setting sql_mode makes the server report its rules for quotes. With READ COMMITTED, as on the other systems,
        // a statement sees what was committed before it, such as while dbbegin() waited.
        const bool hasOldName = client_.mariadb_connection(link_.get()) != 0
                                    ? client_.mysql_get_server_version(link_.get()) < 110100
                                    : client_.mysql_get_server_version(link_.get()) < 50720;
        const char* const mode =
            !address_.rules.strictWrites ? "@@sql_mode" : "CONCAT_WS(',', NULLIF(@@sql_mode, ''), 'STRICT_ALL_TABLES')";
        // By default, GROUP_CONCAT and JSON_ARRAYAGG are cut at 1 MB or less.
        command(concat("SET NAMES utf8mb4, SESSION group_concat_max_len = 1073741824, SESSION sql_mode = ", mode,
                       ", SESSION autocommit = 1, SESSION ", hasOldName ? "tx_isolation" : "transaction_isolation",
                       " = 'READ-COMMITTED'"));
    }

    /// Runs one of our own statements, and gives the last cell of each row, on a line of its own. NULL is empty.
    std::string ask(std::string_view sql) {
        std::string answer;
        isInStatement_ = true;
        if (!link_.execute(sql, *budget, &answer))
            failInText();
        isInStatement_ = false;
        isRolledBack_ = false;
        return answer;
    }

    /// The server ends the wait without the lock, and often without an error, when max_statement_time is up.
    void waitForLock(std::string_view name) {
        for (std::string answer; answer != "1";) {
            if (budget->timeLeft().count() == 0)
                budget->failWaiting("another request's lock in MySQL");
            answer.clear();
            isInStatement_ = true;
            // Our own wait ends before the server's.
            const std::string sql = concat("SELECT GET_LOCK(", name, ", ", budget->timeLeft().count() / 1000 + 60, ")");
            if (!link_.execute(sql, *budget, &answer) && !isTimeOut(client_.mysql_errno(link_.get())))
                failInText();
            isInStatement_ = false;
        }
    }

    static bool isTimeOut(unsigned code) {
        constexpr unsigned queryTimeOutOfMysql = 3024;
        return code == ER_STATEMENT_TIMEOUT || code == queryTimeOutOfMysql;
    }

    void end(const std::string& sql) {
        if (state() == State::InTransaction)
            command(sql);
        if (std::exchange(hasLock_, false))
            command(concat("DO RELEASE_LOCK(", databaseLock, ")"));
    }

    bool areHarmless(std::string_view names) {
        return ask(concat("SELECT (SELECT COUNT(*) FROM information_schema.routines WHERE LOWER(routine_name) IN (",
                          names, ") OR routine_name IN (", names,
                          ")) + (SELECT COUNT(*) FROM information_schema.tables WHERE LOWER(table_name) IN (",
                          lowerCase(names), ") AND table_type = 'VIEW')")) == "0";
    }

    void forgetCatalogue() {
        harmlessNames_.forget();
        knownOperands_.forget();
        numberTests_.forget();
        cache_.clear();
    }

    /// The server would only hang up, and take the transaction with it.
    void refuseIfTooLarge(const Statement& statement, Parameters parameters) {
        constexpr std::size_t alwaysAccepted = 1000;
        constexpr std::size_t bytesBesideAValue = 12;
        std::size_t size = bytesBesideAValue;
        for (const Parameter& parameter : parameters)
            size += parameter.kind == Parameter::Kind::String ? parameter.text.size() + 3 : bytesBesideAValue - 2;
        size = std::max(size + bytesBesideAValue / 2, statement.sql.size() + 1);
        if (size <= alwaysAccepted)
            return;
        if (largestPacket_ == 0)
            largestPacket_ = static_cast<std::size_t>(
                parseInteger(ask("SELECT GREATEST(@@max_allowed_packet, @@net_buffer_length)")).value_or(0));
        if (size < largestPacket_)
            return;
        violation = Violation{"value"};
        fail(concat("MySQL: the statement or its values take about ", size,
                    " bytes, and the server's max_allowed_packet is ", largestPacket_),
             "raise max_allowed_packet in the server's configuration, or keep large data in files");
    }

    void findOperands(const Statement& statement, Parameters parameters) {
        operands_ = {};
        if (!statement.isAboutRows || client_.mariadb_connection(link_.get()) == 0)
            return;
        operands_ = knownOperands_.of(statement, parameters, [&](const std::string& sql) { return errorOf(sql); });
        for (std::size_t index = 0; index < operands_.size(); ++index)
            if (operands_[index] == Operand::Number && isComparedWord(parameters[index], statement.slots[index].role))
                failNoNumber(parameters[index]);
    }

    /// What the server says about the types in a statement, without running it. Empty when they fit.
    std::string errorOf(const std::string& sql) {
        const Prepared trial(client_.mysql_stmt_init(link_.get()), client_.mysql_stmt_close);
        if (trial == nullptr)
            budget->failMemory();
        isInStatement_ = true;
        const bool isRefused = link_.await(*budget, client_.mysql_stmt_prepare_start, client_.mysql_stmt_prepare_cont,
                                           trial.get(), sql.data(), sql.size()) != 0;
        const unsigned code = client_.mysql_stmt_errno(trial.get());
        // These say nothing about the statement, so no answer may be remembered.
        if (isRefused && ((code >= CR_MIN_ERROR && code <= CR_MAX_ERROR) || code == ER_LOCK_DEADLOCK ||
                          code == ER_LOCK_WAIT_TIMEOUT || code == ER_QUERY_INTERRUPTED || isTimeOut(code)))
            fail(recover(code, client_.mysql_stmt_error(trial.get())));
        isInStatement_ = false;
        return isRefused ? client_.mysql_stmt_error(trial.get()) : "";
    }

    [[noreturn]] void failNoNumber(const Parameter& parameter) {
        violation = Violation{"value"};
        fail(concat("MySQL: the string ", quote(parameter.text), " is no number, but is compared with one"),
             "check the value first, or convert it, as in <? integer(value)>");
    }

    struct Warnings {
        /// Whether the server has read a text that starts so as a number, though it is none.
        [[nodiscard]] bool tellOfMisread(std::string_view start = "") const {
            return text.find(concat("incorrect double value: '", lowerCase(start))) != std::string::npos ||
                   text.find(concat("incorrect decimal value: '", lowerCase(start))) != std::string::npos;
        }

        unsigned count = 0;
        /// In lower case.
        std::string text;
    };

    Warnings warnings() { return {link_.warningCount(), lowerCase(ask("SHOW WARNINGS"))}; }

    Warnings warningsOfAnotherRun(MYSQL_STMT* prepared, const Statement& statement, Parameters parameters, Heap& heap,
                                  bool comparesText) {
        Rows ignored(heap, 0);
        isInStatement_ = true;
        if (!execute(prepared, statement, parameters, ignored, comparesText))
            failIn(prepared, statement);
        return warnings();
    }

    /// For `word <= 0`, which holds for every word, and for `id = trim('1x')`. A column of digits is rightly compared
    /// with a number, so only the server's warnings tell. Their cause may lie elsewhere, as in `order by name + 0`, so
    /// a read is run again with other values, to see whether the warnings follow them.
    void refuseMisreadTexts(MYSQL_STMT* prepared, const Statement& statement, Parameters parameters, Heap& heap) {
        bool comparesNumber = false;
        std::vector<std::size_t> words;
        for (std::size_t index = 0; index < parameters.size(); ++index) {
            comparesNumber |= parameters[index].isNumeric() && statement.slots[index].role == Statement::Role::Compared;
            if (isComparedWord(parameters[index], statement.slots[index].role))
                words.push_back(index);
        }
        const Warnings first = comparesNumber || !words.empty() ? warnings() : Warnings{};
        if (!first.tellOfMisread())
            return;
        for (const std::size_t index : words) {
            constexpr std::size_t surelyQuoted = 60;
            constexpr std::string_view marker = "heitml marker";
            const std::string_view text = parameters[index].text;
            if (!first.tellOfMisread(concat(text, "'").substr(0, surelyQuoted)))
                continue;
            std::vector<Parameter> marked(parameters.begin(), parameters.end());
            marked[index].text = marker;
            if (!statement.isPlainRead ||
                warningsOfAnotherRun(prepared, statement, marked, heap, false).tellOfMisread(marker))
                failNoNumber(parameters[index]);
        }
        if (!comparesNumber)
            return;
        if (statement.isPlainRead) {
            const Warnings second = warningsOfAnotherRun(prepared, statement, parameters, heap, true);
            if (second.tellOfMisread() && second.count >= first.count)
                return;
        }
        violation = Violation{"value"};
        fail("MySQL: a printed number is compared with text, and would match words as if they were 0",
             "print a string there, as in <? string(value)>, or give the column a numeric type");
    }

    static bool storesValues(const Statement& statement) {
        return isAnyOf(statement.command, {"insert", "replace", "update"});
    }

    /// Empty when there are only notes, or when the statement expects warnings. In edition 2, a write fails instead.
    std::string firstWarning(const Statement& statement) {
        std::string first;
        if (statement.ignoresErrors || statement.command == "show" ||
            (storesValues(statement) && address_.rules.strictWrites))
            return first;
        const auto take = [&](MysqlLink::Fields fields, MYSQL_ROW row, const unsigned long* /*sizes*/) {
            if (first.empty() && std::string_view(row[0]) != "Note")
                first = row[fields.size() - 1];
        };
        isInStatement_ = true;
        if (!link_.send("SHOW WARNINGS", *budget) || !link_.readRows(
                                                         *budget, [](MysqlLink::Fields /*fields*/) {}, take))
            failInText();
        isInStatement_ = false;
        return first;
    }

    /// A server that is not strict stores what it can of a value, and pages of edition 1 may count on that.
    void passOn(const std::string& serverWarning, const Statement& statement) {
        if (serverWarning.empty())
            return;
        warning += concat(warning.empty() ? "MySQL: " : "; also: ", printable(serverWarning));
        if (storesValues(statement) && ask("SELECT @@sql_mode").find("STRICT_") == std::string::npos)
            warning += "; the row was written all the same, because the server's sql_mode is not strict";
    }

    /// Finds out what an error has done to the transaction, which the error itself does not say. Gives the message.
    std::string recover(unsigned code, const char* words) {
        std::string message = concat("MySQL: ", printable(words));
        violation = mysqlViolation(code, words);
        isInStatement_ = false;
        reset_ = std::max(reset_, Reset::Session);
        if (code == CR_SERVER_GONE_ERROR || code == CR_SERVER_LOST || !link_.execute("DO 0", *budget))
            link_.cut();
        // After any other error, a transaction that is gone was committed, by a statement such as CREATE TABLE.
        isRolledBack_ = code == ER_LOCK_DEADLOCK || code == ER_LOCK_WAIT_TIMEOUT || code == ER_LOCK_TABLE_FULL ||
                        code == ER_CHECKREAD;
        return message;
    }

    [[noreturn]] void failInText() {
        fail(recover(client_.mysql_errno(link_.get()), client_.mysql_error(link_.get())));
    }

    [[noreturn]] void failIn(MYSQL_STMT* prepared, const Statement& statement) {
        // An error in place of a row is left with the connection.
        const bool isOwn = client_.mysql_stmt_errno(prepared) != 0;
        const unsigned code = isOwn ? client_.mysql_stmt_errno(prepared) : client_.mysql_errno(link_.get());
        std::string message =
            recover(code, isOwn ? client_.mysql_stmt_error(prepared) : client_.mysql_error(link_.get()));
        forgetCatalogue();
        if (code == ER_PARSE_ERROR)
            failSyntax(statement, std::move(message));
        fail(std::move(message));
    }

    /// Null for a statement that the server can only run directly.
    MYSQL_STMT* prepare(const Statement& statement) {
        if (const Prepared* const known = cache_.find(statement.sql))
            return known->get();
        uncached_.reset();
        uncached_ = Prepared(client_.mysql_stmt_init(link_.get()), client_.mysql_stmt_close);
        MYSQL_STMT* const prepared = uncached_.get();
        if (prepared == nullptr)
            budget->failMemory();
        if (link_.await(*budget, client_.mysql_stmt_prepare_start, client_.mysql_stmt_prepare_cont, prepared,
                        statement.sql.data(), statement.sql.size()) != 0) {
            if (client_.mysql_stmt_errno(prepared) == ER_UNSUPPORTED_PS && statement.slots.empty())
                return nullptr;
            failIn(prepared, statement);
        }
        if (client_.mysql_stmt_param_count(prepared) != statement.slots.size()) {
            isInStatement_ = false;
            failOwnPlaceholder();
        }
        if (statement.isAboutRows && statement.sql.size() <= longestKeptText)
            cache_.add(statement.sql, std::move(uncached_));
        return prepared;
    }

    /// Nothing after an error.
    std::optional<Outcome> execute(MYSQL_STMT* prepared, const Statement& statement, Parameters parameters, Rows& rows,
                                   bool comparesText) {
        MysqlParameters bound(statement, parameters, operands_, rows.heap.rules, comparesText);
        if ((!parameters.empty() && client_.mysql_stmt_bind_param(prepared, bound.binds()) != 0) ||
            link_.await(*budget, client_.mysql_stmt_execute_start, client_.mysql_stmt_execute_cont, prepared) != 0)
            return std::nullopt;
        hasOtherNames_ = hasOtherNames(prepared);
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
        isInStatement_ = false;
        isRolledBack_ = false;
        return outcome;
    }

    /// Whether the server has just named the columns otherwise than when the statement was prepared.
    [[nodiscard]] bool hasOtherNames(MYSQL_STMT* prepared) const {
        const MYSQL& handle = *link_.get();
        const MysqlLink::Fields known(client_.mariadb_stmt_fetch_fields(prepared),
                                      client_.mysql_stmt_field_count(prepared));
        const auto nameOf = [](const MYSQL_FIELD& field) { return std::string_view(field.name); };
        return handle.fields != nullptr && !known.empty() &&
               !std::ranges::equal(known, MysqlLink::Fields(handle.fields, handle.field_count), {}, nameOf, nameOf);
    }

    Outcome runAsText(const Statement& statement, Rows& rows) {
        Outcome outcome;
        if (!link_.send(statement.sql, *budget))
            failInText();
        for (bool hasMore = true; hasMore;) {
            if (client_.mysql_field_count(link_.get()) == 0)
                takeChanges(outcome, statement, client_.mysql_affected_rows(link_.get()),
                            client_.mysql_insert_id(link_.get()));
            else if (!receiveText(link_, rows))
                failInText();
            hasMore = client_.mysql_more_results(link_.get()) != 0;
            if (hasMore &&
                link_.await(*budget, client_.mysql_next_result_start, client_.mysql_next_result_cont, link_.get()) > 0)
                failInText();
        }
        isInStatement_ = false;
        isRolledBack_ = false;
        if (link_.warningCount() > 0)
            passOn(firstWarning(statement), statement);
        return outcome;
    }

    void takeChanges(Outcome& outcome, const Statement& statement, unsigned long long rows,
                     unsigned long long id) const {
        outcome.rows = static_cast<std::int64_t>(rows);
        if (address_.rules.countsWrittenRows)
            outcome.rows = countRows(link_, statement, outcome.rows);
        if (id != 0)
            outcome.id = static_cast<std::int64_t>(id);
    }

    Address address_;
    MysqlLink link_;
    const Libmariadb& client_ = link_.client;
    StatementCache<Prepared> cache_;
    Prepared uncached_{nullptr, nullptr};
    IdleWatch idleWatch_;
    HarmlessNames harmlessNames_;
    MysqlOperands knownOperands_;
    MysqlNumberTests numberTests_;
    /// Of the running statement.
    std::span<const Operand> operands_;
    Reset reset_ = Reset::None;
    /// It has outlived a request, so what it learns will pay.
    bool isKept_ = false;
    bool holdsEarlierCount_ = false;
    bool hasOtherNames_ = false;
    /// The server's answer has not been read to its end.
    bool isInStatement_ = false;
    bool isRolledBack_ = false;
    bool hasLock_ = false;
    /// 0 until a statement is large enough to ask.
    std::size_t largestPacket_ = 0;
};

} // namespace

std::unique_ptr<Connection> openMysql(const Address& address, Budget& budget) {
    return std::make_unique<Mysql>(address, budget);
}

} // namespace heitml::db
