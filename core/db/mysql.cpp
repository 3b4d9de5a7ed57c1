// MariaDB and MySQL. Every statement runs in the transaction, since even a SELECT can write. The server can reset a
// connection only together with its prepared statements, so those last for one request.
#include "db/mysql_link.hpp"
#include "db/statement_cache.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>
#include <mysqld_error.h>

#include <array>
#include <charconv>
#include <tuple>
#include <vector>

namespace heitml::db {
namespace {

using Prepared = std::unique_ptr<MYSQL_STMT, my_bool (*)(MYSQL_STMT*)>;

/// Where the library reads a parameter from, or writes a cell to. A string's bytes are elsewhere.
struct Slot {
    std::int64_t whole = 0;
    double real = 0;
    float single = 0;
    unsigned long size = 0;
    my_bool isNull = 0;
};

MYSQL_BIND bindParameter(const Value& value, Slot& slot) {
    MYSQL_BIND bind{};
    bind.buffer_type = MYSQL_TYPE_NULL;
    if (value.isString()) {
        const std::string_view text = value.asString().view();
        bind.buffer_type = isValidUtf8(text) ? MYSQL_TYPE_STRING : MYSQL_TYPE_LONG_BLOB;
        bind.buffer = const_cast<char*>(text.data());
        bind.buffer_length = text.size();
    } else if (const std::optional<std::int64_t> whole = wholeNumberOf(value)) {
        bind.buffer_type = MYSQL_TYPE_LONGLONG;
        bind.buffer = &(slot.whole = *whole);
    } else if (value.isReal()) {
        bind.buffer_type = MYSQL_TYPE_DOUBLE;
        bind.buffer = &(slot.real = value.asReal());
    }
    return bind;
}

/// For a string this asks only for the size.
MYSQL_BIND bindColumn(const MYSQL_FIELD& field, Slot& slot) {
    MYSQL_BIND bind{};
    bind.length = &slot.size;
    bind.is_null = &slot.isNull;
    switch (field.type) {
    case MYSQL_TYPE_TINY:
    case MYSQL_TYPE_SHORT:
    case MYSQL_TYPE_INT24:
    case MYSQL_TYPE_LONG:
    case MYSQL_TYPE_LONGLONG:
    case MYSQL_TYPE_YEAR:
        bind.buffer_type = MYSQL_TYPE_LONGLONG;
        bind.buffer = &slot.whole;
        bind.is_unsigned = (field.flags & UNSIGNED_FLAG) != 0 ? 1 : 0;
        break;
    case MYSQL_TYPE_DOUBLE:
        bind.buffer_type = MYSQL_TYPE_DOUBLE;
        bind.buffer = &slot.real;
        break;
    case MYSQL_TYPE_FLOAT:
        bind.buffer_type = MYSQL_TYPE_FLOAT;
        bind.buffer = &slot.single;
        break;
    default:
        bind.buffer_type = MYSQL_TYPE_STRING;
    }
    return bind;
}

class Mysql final : public Connection {
public:
    Mysql(const Address& address, Budget& limits) : Connection(limits), address_(address), link_(address, limits) {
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

    Outcome run(const Statement& statement, Rows& rows) override {
        isInStatement_ = true;
        MYSQL_STMT* const prepared = prepare(statement);
        if (prepared == nullptr) {
            command(statement.text);
            return {};
        }
        std::vector<Slot> slots(statement.bindings.size());
        std::vector<MYSQL_BIND> binds;
        for (const Binding& binding : statement.bindings)
            binds.push_back(bindParameter(binding.value, slots[binds.size()]));
        if ((!binds.empty() && client_.mysql_stmt_bind_param(prepared, binds.data()) != 0) ||
            link_.await(*budget, client_.mysql_stmt_execute_start, client_.mysql_stmt_execute_cont, prepared) != 0)
            failIn(prepared, statement);

        Outcome outcome;
        for (;;) {
            if (client_.mysql_stmt_field_count(prepared) == 0) {
                outcome.rows = static_cast<std::int64_t>(client_.mysql_stmt_affected_rows(prepared));
                if (const auto id = static_cast<std::int64_t>(client_.mysql_stmt_insert_id(prepared)); id != 0)
                    outcome.id = id;
            } else if (const std::int64_t count = receive(prepared, statement, rows);
                       statement.kind != Statement::Kind::Select) {
                outcome.rows = count; // RETURNING
            }
            // A procedure can give several results.
            if (client_.mysql_stmt_more_results(prepared) == 0)
                break;
            if (link_.await(*budget, client_.mysql_stmt_next_result_start, client_.mysql_stmt_next_result_cont,
                            prepared) > 0)
                failIn(prepared, statement);
        }
        isInStatement_ = false;
        isRolledBack_ = false;
        return outcome;
    }

    void command(const std::string& sql) override {
        isInStatement_ = true;
        if (!link_.execute(sql, *budget))
            fail(recover(client_.mysql_errno(link_.get()), client_.mysql_error(link_.get())));
        isInStatement_ = false;
        isRolledBack_ = false;
    }
    void begin() override { command("START TRANSACTION"); }
    void lock() override {
        // The name is for the whole server, and may have 64 characters. Our own wait ends before the server's.
        if (!std::exchange(hasLock_, true))
            command(concat("DO GET_LOCK(CONCAT('heitml ', MD5(IFNULL(DATABASE(), ''))), ",
                           budget->timeLeft().count() / 1000 + 60, ")"));
    }
    void commit() override { end("COMMIT"); }
    void rollBack() override { end("ROLLBACK"); }

    bool suspend() override {
        cache_.clear();
        uncached_.reset();
        // Unlike mysql_reset_connection, this also undoes USE and SET ROLE.
        if (link_.await(*budget, client_.mysql_change_user_start, client_.mysql_change_user_cont, link_.get(),
                        address_.user.c_str(), address_.password.c_str(), address_.name.c_str()) != 0)
            return false;
        setUp();
        return true;
    }
    bool resume() override { return isQuiet(client_.mysql_get_socket(link_.get())); }

private:
    void setUp() {
        // Setting sql_mode makes the server report its rules for quotes.
        command("SET NAMES utf8mb4, SESSION sql_mode = @@sql_mode");
        // As on the other systems, a statement sees what was committed before it, such as while dbbegin() waited.
        command("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
    }

    void end(const std::string& sql) {
        if (state() == State::InTransaction)
            command(sql);
        if (std::exchange(hasLock_, false))
            command("DO RELEASE_LOCK(CONCAT('heitml ', MD5(IFNULL(DATABASE(), ''))))");
    }

    /// Finds out what an error has done to the transaction, which the error itself does not say. Gives the message.
    std::string recover(unsigned code, const char* words) {
        std::string message = concat("MySQL: ", printable(words));
        isInStatement_ = false;
        if (code == CR_SERVER_GONE_ERROR || code == CR_SERVER_LOST || !link_.execute("DO 0", *budget))
            link_.cut();
        // After any other error, a transaction that is gone was committed, by a statement such as CREATE TABLE.
        isRolledBack_ = code == ER_LOCK_DEADLOCK || code == ER_LOCK_WAIT_TIMEOUT || code == ER_LOCK_TABLE_FULL ||
                        code == ER_CHECKREAD;
        return message;
    }

    [[noreturn]] void failIn(MYSQL_STMT* prepared, const Statement& statement) {
        const unsigned code = client_.mysql_stmt_errno(prepared);
        std::string message = recover(code, client_.mysql_stmt_error(prepared));
        cache_.remove(statement.text);
        if (code == ER_PARSE_ERROR)
            failSyntax(statement, std::move(message));
        fail(std::move(message));
    }

    /// Null for a statement that the server can only run directly.
    MYSQL_STMT* prepare(const Statement& statement) {
        if (const Prepared* const known = cache_.find(statement.text))
            return known->get();
        uncached_.reset();
        uncached_ = Prepared(client_.mysql_stmt_init(link_.get()), client_.mysql_stmt_close);
        MYSQL_STMT* const prepared = uncached_.get();
        if (prepared == nullptr)
            budget->failMemory();
        if (link_.await(*budget, client_.mysql_stmt_prepare_start, client_.mysql_stmt_prepare_cont, prepared,
                        statement.text.data(), statement.text.size()) != 0) {
            if (client_.mysql_stmt_errno(prepared) == ER_UNSUPPORTED_PS && statement.bindings.empty())
                return nullptr;
            failIn(prepared, statement);
        }
        if (client_.mysql_stmt_param_count(prepared) != statement.bindings.size()) {
            isInStatement_ = false;
            failOwnPlaceholder();
        }
        // Anything else may change what a kept statement means: its tables' columns, the database, sql_mode.
        const std::string_view text = trimSpace(statement.text);
        if (statement.kind != Statement::Kind::Select && !startsWithIgnoringCase(text, "insert") &&
            !startsWithIgnoringCase(text, "update") && !startsWithIgnoringCase(text, "delete"))
            cache_.clear();
        else if (text.size() <= StatementCache<Prepared>::longestText)
            cache_.add(statement.text, std::move(uncached_));
        return prepared;
    }

    /// Reads a result to its end, and gives the number of its rows.
    std::int64_t receive(MYSQL_STMT* prepared, const Statement& statement, Rows& rows) {
        const std::span fields(client_.mariadb_stmt_fetch_fields(prepared), client_.mysql_stmt_field_count(prepared));
        std::vector<Slot> slots(fields.size());
        std::vector<MYSQL_BIND> binds;
        rows.start();
        for (const MYSQL_FIELD& field : fields) {
            rows.addColumn(field.name);
            binds.push_back(bindColumn(field, slots[binds.size()]));
        }
        if (client_.mysql_stmt_bind_result(prepared, binds.data()) != 0)
            failIn(prepared, statement);
        for (std::int64_t count = 0;; ++count) {
            const int code =
                link_.await(*budget, client_.mysql_stmt_fetch_start, client_.mysql_stmt_fetch_cont, prepared);
            if (code == MYSQL_NO_DATA)
                return count;
            if (code != 0 && code != MYSQL_DATA_TRUNCATED)
                failIn(prepared, statement);
            rows.addRow(
                [&](std::uint32_t column) { return cellOf(prepared, column, binds[column], slots[column], rows); });
        }
    }

    Value cellOf(MYSQL_STMT* prepared, std::uint32_t column, MYSQL_BIND bind, const Slot& slot,
                 const Rows& rows) const {
        if (slot.isNull != 0)
            return Value::null();
        if (bind.buffer_type == MYSQL_TYPE_DOUBLE)
            return Value::real(slot.real);
        if (bind.buffer_type == MYSQL_TYPE_FLOAT) {
            // Through its shortest digits, so that 0.1 does not become 0.100000001490116.
            std::array<char, 32> digits{};
            return rows.parseReal(
                {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), slot.single).ptr});
        }
        if (bind.buffer_type == MYSQL_TYPE_LONGLONG)
            return bind.is_unsigned != 0 && slot.whole < 0
                       ? makeString(rows.heap, concat(static_cast<std::uint64_t>(slot.whole)))
                       : rows.integer(slot.whole);
        char* bytes = nullptr;
        Value text = String::makeBlank(rows.heap, slot.size, bytes);
        bind.buffer = bytes;
        bind.buffer_length = slot.size;
        if (slot.size > 0 && client_.mysql_stmt_fetch_column(prepared, &bind, column, 0) != 0)
            fail(concat("MySQL: ", printable(client_.mysql_stmt_error(prepared))));
        return text;
    }

    Address address_;
    MysqlLink link_;
    const Libmariadb& client_ = link_.client;
    StatementCache<Prepared> cache_;
    Prepared uncached_{nullptr, nullptr};
    /// The server's answer has not been read to its end.
    bool isInStatement_ = false;
    bool isRolledBack_ = false;
    bool hasLock_ = false;
};

} // namespace

std::unique_ptr<Connection> openMysql(const Address& address, Budget& budget) {
    return std::make_unique<Mysql>(address, budget);
}

} // namespace heitml::db
