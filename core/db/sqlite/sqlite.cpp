// SQLite, which is linked in. Reads run outside any transaction, and the first write takes the write lock at once: a
// transaction that began as a reader could not wait for it.
#include "db/connection.hpp"
#include "db/sqlite/sqlite_file.hpp"
#include "db/sqlite/sqlite_memory.hpp"
#include "db/sqlite/sqlite_snapshot.hpp"
#include "db/sqlite/sqlite_sums.hpp"
#include "db/sqlite/sqlite_values.hpp"
#include "db/sqlite/sqlite_violation.hpp"
#include "db/statement_analysis.hpp"
#include "db/statement_cache.hpp"
#include "support/numbers.hpp"
#include "support/system/file_identity.hpp"
#include "support/unicode.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <new>
#include <thread>
#include <utility>

namespace heitml::db {
namespace {

using Prepared = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

/// A pragma whose argument is what it tells about, and no new setting.
bool takesSubject(std::string_view pragma) {
    return isAnyOf(pragma, {"foreign_key_check", "foreign_key_list", "index_info", "index_list", "index_xinfo",
                            "integrity_check", "quick_check", "table_info", "table_list", "table_xinfo"});
}

class Sqlite final : public Connection {
public:
    Sqlite(const Address& address, Budget& limits)
        : Connection(limits, Features::ofSqlite()), file_(address.name, limits), path_(address.name),
          journal_(lowerCase(address.journal)), isSecure_(address.isSecure) {
        constexpr int instructionsBetweenChecks = 1000;
        hasCreatedDatabase = file_.isNew();
        sqlite3_busy_handler(
            handle_, [](void* self, int round) { return from(self).waitForLock(round) ? 1 : 0; }, this);
        sqlite3_progress_handler(
            handle_, instructionsBetweenChecks, [](void* self) { return from(self).mustStop() ? 1 : 0; }, this);
        sqlite3_update_hook(
            handle_,
            [](void* self, int action, const char*, const char*, sqlite3_int64 key) {
                if (action == SQLITE_INSERT && key == from(self).previousKey_)
                    from(self).hasReusedKey_ = true;
            },
            this);
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_FKEY, 1, nullptr);
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_DEFENSIVE, 1, nullptr);
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_FTS3_TOKENIZER, 0, nullptr);
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 0, nullptr);
        hideEarlierChanges();
        defineFold();
        if (address.rules.decimalColumns)
            check(defineExactSums(handle_));
        chooseJournal();
        file_.claimLog();
        sqlite3_set_authorizer(
            handle_,
            [](void* self, int action, const char* first, const char* second, const char* schema, const char*) {
                return from(self).allows(action, first, second, schema) ? SQLITE_OK : SQLITE_DENY;
            },
            this);
    }
    // Closing may call the busy handler, and the budget is gone by then.
    ~Sqlite() override {
        sqlite3_busy_handler(handle_, nullptr, nullptr);
        sqlite3_progress_handler(handle_, 0, nullptr, nullptr);
        sqlite3_set_authorizer(handle_, nullptr, nullptr);
    }

    [[nodiscard]] State state() const override {
        if (sqlite3_get_autocommit(handle_) == 0)
            return State::InTransaction;
        return hasFailedInTransaction_ ? State::RolledBack : State::Idle;
    }
    [[nodiscard]] Dialect dialect() const override { return {System::Sqlite}; }

    bool mayWrite(const Statement& statement) override {
        if (statement.isAboutRows && sqlite3_get_autocommit(handle_) == 0)
            return statement.kind != Statement::Kind::Select; // With the lock held, it is not worth finding out.
        // Outside a transaction a savepoint would start one of its own, which RELEASE commits.
        return statement.kind == Statement::Kind::Savepoint ||
               (statement.kind != Statement::Kind::Select && sqlite3_stmt_readonly(prepare(statement)) == 0);
    }

    Outcome run(const Statement& statement, Parameters parameters, Rows& rows) override {
        if (++statementCount_ == statementsOfAHeavyRequest) [[unlikely]]
            setCacheSize(largeCacheKilobytes);
        sqlite3_stmt* const prepared = prepare(statement);
        // What stays bound is never read again: every run binds all values anew.
        Prepared resetOnFailure(prepared, sqlite3_reset);
        const bool isInTransaction = sqlite3_get_autocommit(handle_) == 0;
        hasFailedInTransaction_ = isInTransaction;
        for (int index = 0; const Parameter& parameter : parameters)
            check(bindToSqlite(prepared, ++index, parameter));
        const sqlite3_int64 changesBefore = sqlite3_total_changes64(handle_);
        previousKey_ = sqlite3_last_insert_rowid(handle_);
        hasReusedKey_ = false;

        int code = sqlite3_step(prepared);
        // Only now are the columns certain: a step prepares again when the schema has changed.
        SqliteResult result(prepared, rows);
        while (code == SQLITE_ROW && result.addRow())
            code = sqlite3_step(prepared);
        check(sqlite3_reset(resetOnFailure.release()));
        hasFailedInTransaction_ = false;
        if (!isInTransaction && statement.isAboutRows && hasLog_ && !hasPrivateState_)
            snapshot_.countRead();

        Outcome outcome;
        if (sqlite3_total_changes64(handle_) != changesBefore)
            outcome.rows = sqlite3_changes64(handle_);
        if (hasReusedKey_ || sqlite3_last_insert_rowid(handle_) != previousKey_)
            outcome.id = sqlite3_last_insert_rowid(handle_);
        return outcome;
    }

    void command(const std::string& sql) override {
        snapshot_.release();
        hasFailedInTransaction_ = state() == State::InTransaction;
        check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
        hasFailedInTransaction_ = false;
    }
    void allowRawSchema(bool isAllowed) override {
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_DEFENSIVE, isAllowed ? 0 : 1, nullptr);
    }
    void begin() override {
        command("BEGIN IMMEDIATE");
        file_.startWriting();
    }
    void lock() override {} // begin() took it.
    void commit() override { end("COMMIT"); }
    void rollBack() override { end("ROLLBACK"); }

    bool suspend() override {
        uncached_.reset();
        if (std::exchange(statementCount_, 0) >= statementsOfAHeavyRequest)
            setCacheSize(usualCacheKilobytes);
        file_.claimLog();
        if (const std::optional<double> patience = file_.patienceForEmptyingLog()) [[unlikely]]
            emptyLog(*patience);
        sqlite3_set_last_insert_rowid(handle_, 0);
        earlierChanges_ = sqlite3_total_changes64(handle_);
        memoryAtStart_.reset();
        return !hasPrivateState_ && !file_.isInMemory();
    }
    bool resume() override {
        // SQLite knows the file by its name without symbolic links, which may lead elsewhere by now.
        const char* const opened = sqlite3_db_filename(handle_, "main");
        if (file_.hasMoved() || (path_ != opened && !isSameFile(path_, opened)))
            return false;
        // A restore changes the version, though it keeps the file.
        const std::optional<int> version = migratedBy.empty() ? std::nullopt : schemaVersion();
        if (std::exchange(schemaVersion_, version) != version || !version)
            migratedBy.clear();
        return true;
    }

private:
    static constexpr std::size_t statementsOfAHeavyRequest = 2000;
    static constexpr int usualCacheKilobytes = 2000;
    static constexpr int largeCacheKilobytes = 12000;

    static Sqlite& from(void* self) { return *static_cast<Sqlite*>(self); }

    /// A request with many statements comes back to the same pages, and each that is not cached costs a system call.
    /// To others, fresh memory would cost as much. What the page has set itself stays.
    void setCacheSize(int kilobytes) {
        if (hasPrivateState_)
            return;
        sqlite3_exec(handle_, concat("PRAGMA cache_size = -", kilobytes).c_str(), nullptr, nullptr, nullptr);
        hasPrivateState_ = false; // The authorizer took it for the page's.
    }

    std::optional<int> schemaVersion() {
        if (versionQuestion_ == nullptr) {
            sqlite3_stmt* made = nullptr;
            sqlite3_prepare_v2(handle_, "PRAGMA schema_version", -1, &made, nullptr);
            versionQuestion_.reset(made);
        }
        const Prepared running(versionQuestion_.get(), sqlite3_reset);
        const bool hasAnswer = running != nullptr && sqlite3_step(running.get()) == SQLITE_ROW;
        hasPrivateState_ = false; // The authorizer took it for the page's.
        return hasAnswer ? std::optional(sqlite3_column_int(running.get(), 0)) : std::nullopt;
    }

    /// If it cannot, a later request tries again.
    void emptyLog(double seconds) {
        Budget patience(seconds, budget->memoryLeft());
        Budget* const usual = std::exchange(budget, &patience);
        sqlite3_wal_checkpoint_v2(handle_, "main", SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
        budget = usual;
    }

    void end(const char* sql) {
        snapshot_.release();
        if (state() == State::InTransaction)
            command(sql);
    }

    sqlite3_stmt* prepare(const Statement& statement) {
        if (statement.isAboutRows)
            snapshot_.releaseIfOld();
        else
            snapshot_.release();
        sqlite3_limit(handle_, SQLITE_LIMIT_LENGTH,
                      static_cast<int>(std::min<std::size_t>(budget->memoryLeft(), INT_MAX)));
        const Prepared* const known = cache_.find(statement.sql);
        return known != nullptr ? known->get() : prepareAnew(statement);
    }

    [[gnu::noinline]] sqlite3_stmt* prepareAnew(const Statement& statement) {
        if (statement.sql.find('\0') != std::string::npos)
            fail("the SQL contains a NUL byte");
        sqlite3_stmt* made = nullptr;
        const char* rest = nullptr;
        const int code = sqlite3_prepare_v2(handle_, statement.sql.c_str(), -1, &made, &rest);
        Prepared prepared(made, sqlite3_finalize);
        if (const std::string_view words = sqlite3_errmsg(handle_);
            code == SQLITE_ERROR && (words.ends_with("syntax error") || words.starts_with("parameters ")))
            failSyntax(statement, message());
        check(code);
        if (made == nullptr || *rest != '\0')
            fail("SQLite: cannot tell where the statement ends", "give each statement a tag of its own");
        if (static_cast<std::size_t>(sqlite3_bind_parameter_count(made)) != statement.slots.size())
            failOwnPlaceholder();
        // A pragma does its work while it is prepared.
        if (statement.sql.size() <= longestKeptText && statement.command != "pragma")
            cache_.add(statement.sql, std::move(prepared));
        else
            uncached_ = std::move(prepared);
        return made;
    }

    [[nodiscard]] std::string message() const { return concat("SQLite: ", printable(lastSqliteError(handle_))); }

    void check(int code) {
        if (code != SQLITE_OK) [[unlikely]]
            failWith(code);
    }

    [[noreturn]] void failWith(int code) {
        constexpr std::string_view advice = "; call dbcommit() before it, or run it before the page's first write";
        if (const std::string pragma = std::exchange(ignoredPragma_, {}); !pragma.empty())
            fail(concat("SQLite would ignore a change of the pragma ", pragma, " inside a transaction", advice));
        if (code == SQLITE_BUSY && budget->timeLeft().count() == 0)
            budget->failWaiting("another request's lock on the database");
        budget->checkTime();
        if (code == SQLITE_NOMEM)
            failLimit("the system has no more memory for SQLite");
        if (code == SQLITE_INTERRUPT || code == SQLITE_TOOBIG)
            budget->failMemory();
        if (code == SQLITE_AUTH && isSecure_)
            fail(concat(message(), ": SQL cannot reach other files while the option secure is on"));
        violation = sqliteViolation(sqlite3_extended_errcode(handle_), sqlite3_errmsg(handle_));
        const std::string words = message();
        fail(words.ends_with("within a transaction") || words.ends_with("inside a transaction") ? concat(words, advice)
                                                                                                : words);
    }

    [[nodiscard]] bool waitForLock(int round) const {
        const std::chrono::milliseconds left = budget->timeLeft();
        std::this_thread::sleep_for(std::min(left, std::chrono::milliseconds(std::min(round / 2 + 1, 20))));
        return left.count() > 0;
    }

    bool mustStop() {
        // The count may be the whole process's, and SQLite's page cache is not the page's doing.
        constexpr sqlite3_int64 allowance = (14 << 20) + (largeCacheKilobytes << 10);
        const sqlite3_int64 used = sqliteMemoryInUse();
        if (!memoryAtStart_)
            memoryAtStart_ = used;
        const sqlite3_int64 grown = used - *memoryAtStart_ - allowance;
        return budget->timeLeft().count() == 0 || (grown > 0 && static_cast<std::size_t>(grown) > budget->memoryLeft());
    }

    void chooseJournal() {
        if (!isAnyOf(journal_, {"wal", "delete", "truncate", "persist"}))
            fail(concat("dbjournal must be wal, delete, truncate or persist, not ", quote(journal_)));
        // The change needs the file for itself, and does not call the busy handler to get it.
        constexpr int roundsOfFiveSeconds = 270;
        const std::string sql = concat("PRAGMA journal_mode=", journal_);
        const auto takeAnswer = [](void* self, int /*width*/, char** cells, char** /*names*/) {
            from(self).hasLog_ = cells[0] != nullptr && std::strcmp(cells[0], "wal") == 0;
            return 0;
        };
        int code = SQLITE_OK;
        for (int round = 0; (code = sqlite3_exec(handle_, sql.c_str(), takeAnswer, this, nullptr)) == SQLITE_BUSY &&
                            waitForLock(round);
             ++round)
            if (round == roundsOfFiveSeconds && journal_ != "wal")
                fail(concat("SQLite cannot change to dbjournal=", journal_,
                            " while another process has the database open"),
                     "restart heitml fcgi, and close other programs that use the file");
        hasLog_ = hasLog_ && code == SQLITE_OK;
        if (code != SQLITE_READONLY)
            check(code);
    }

    void defineFold() {
        const auto fold = [](sqlite3_context* context, int, sqlite3_value** arguments) {
            const auto* const text = reinterpret_cast<const char*>(sqlite3_value_text(arguments[0]));
            const auto size = static_cast<std::size_t>(sqlite3_value_bytes(arguments[0]));
            if (text == nullptr)
                return;
            try {
                Budget& limits = *from(sqlite3_user_data(context)).budget;
                limits.require(size * foldingBytesPerByte);
                limits.spend(size);
                const std::string folded = foldText({text, size});
                // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLITE_TRANSIENT
                sqlite3_result_text64(context, folded.data(), folded.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
            } catch (const std::exception&) {
                sqlite3_result_error_toobig(context); // failWith() tells time from memory.
            }
        };
        check(sqlite3_create_function(handle_, "fold", 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC | SQLITE_INNOCUOUS, this,
                                      fold, nullptr, nullptr));
    }

    /// SQLite has no way to set these two counters back for the next request.
    void hideEarlierChanges() {
        const auto define = [&](const char* name, void (*function)(sqlite3_context*, int, sqlite3_value**)) {
            check(sqlite3_create_function(handle_, name, 0, SQLITE_UTF8 | SQLITE_INNOCUOUS, this, function, nullptr,
                                          nullptr));
        };
        define("total_changes", [](sqlite3_context* context, int, sqlite3_value**) {
            sqlite3_result_int64(context, from(sqlite3_user_data(context)).ownChanges());
        });
        define("changes", [](sqlite3_context* context, int, sqlite3_value**) {
            const Sqlite& self = from(sqlite3_user_data(context));
            sqlite3_result_int64(context, self.ownChanges() > 0 ? sqlite3_changes64(self.handle_) : 0);
        });
    }
    [[nodiscard]] sqlite3_int64 ownChanges() const { return sqlite3_total_changes64(handle_) - earlierChanges_; }

    /// Whether the setting would be a change, but do nothing.
    bool wouldIgnore(std::string_view pragma, std::string_view value) {
        if (sqlite3_get_autocommit(handle_) != 0)
            return false;
        if (equalsIgnoringCase(pragma, "journal_mode"))
            return !equalsIgnoringCase(value, journal_);
        if (!equalsIgnoringCase(pragma, "foreign_keys"))
            return false;
        int areOn = 0;
        sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_FKEY, -1, &areOn);
        return (areOn != 0) != (isAnyOf(value, {"on", "yes", "true"}) || parseNumber(value).value_or(0) >= 1);
    }

    bool allows(int action, const char* first, const char* second, const char* schema) {
        const bool isSetting = action == SQLITE_PRAGMA && second != nullptr && !takesSubject(first);
        if (isSetting && wouldIgnore(first, second)) {
            ignoredPragma_ = lowerCase(first);
            return false;
        }
        if (isSetting || action == SQLITE_ATTACH ||
            (action != SQLITE_READ && schema != nullptr && std::strcmp(schema, "temp") == 0))
            hasPrivateState_ = true;
        // VACUUM attaches a nameless file for its work. A name that is computed arrives as null.
        if (action == SQLITE_ATTACH)
            return !isSecure_ || (first != nullptr && (*first == '\0' || std::strcmp(first, ":memory:") == 0));
        // These settings belong to the process, and this table shows the statements of earlier requests.
        if (isSetting)
            return !endsWithIgnoringCase(first, "_store_directory") && !endsWithIgnoringCase(first, "_heap_limit");
        return action != SQLITE_READ || !equalsIgnoringCase(first, "sqlite_stmt");
    }

    SqliteFile file_;
    std::string path_;
    Prepared versionQuestion_{nullptr, sqlite3_finalize};
    /// As the previous request found it.
    std::optional<int> schemaVersion_;
    sqlite3* const handle_ = file_.get();
    StatementCache<Prepared> cache_;
    Prepared uncached_{nullptr, sqlite3_finalize};
    SqliteSnapshot snapshot_{handle_};
    std::string journal_;
    bool hasLog_ = false;
    bool isSecure_;
    /// The one that was just refused.
    std::string ignoredPragma_;
    /// A setting, a temporary table or an attached file, which the next request must not find.
    bool hasPrivateState_ = false;
    bool hasFailedInTransaction_ = false;
    std::size_t statementCount_ = 0;
    sqlite3_int64 earlierChanges_ = 0;
    /// A new row shows as a change of the last key, unless it got that very key, as in another table.
    sqlite3_int64 previousKey_ = 0;
    bool hasReusedKey_ = false;
    std::optional<sqlite3_int64> memoryAtStart_;
};

} // namespace

std::unique_ptr<Connection> openSqlite(const Address& address, Budget& budget) {
    return std::make_unique<Sqlite>(address, budget);
}

} // namespace heitml::db
