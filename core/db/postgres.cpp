// PostgreSQL. Every statement runs in the transaction, since even a SELECT can write. A statement with values takes two
// round trips: the first parses it and learns its parameters' types, under a savepoint so that it can be tried again.
#include "db/postgres_link.hpp"
#include "db/statement_cache.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <vector>

namespace heitml::db {
namespace {

using Result = PostgresLink::Result;

/// The fixed ids of the catalogue pg_type. With Unknown, the server chooses, as for a quoted literal.
enum Type : Oid {
    Unknown = 0,
    Bool = 16,
    Bytea = 17,
    Int8 = 20,
    Int2 = 21,
    Int4 = 23,
    Text = 25,
    ObjectId = 26,
    Float4 = 700,
    Float8 = 701,
    FirstUserType = 16384
};

Oid typeOf(const Value& value) {
    if (value.isBoolean() || value.isInteger())
        return value.isBoolean() ? Bool : Int4;
    if (value.isReal())
        return wholeNumberOf(value) ? Int8 : Float8;
    return Unknown;
}

std::string textOf(const Value& value) {
    if (const std::optional<std::int64_t> whole = wholeNumberOf(value))
        return concat(*whole);
    std::array<char, 32> digits{};
    if (value.isReal())
        return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), value.asReal()).ptr};
    return value.isString() ? std::string(value.asString().view()) : "";
}

class Postgres final : public Connection {
public:
    Postgres(const Address& address, Budget& limits) : Connection(limits), address_(address), link_(address, limits) {}
    /// The server would notice the closed socket only when the statement is done.
    ~Postgres() override {
        if (client_.PQtransactionStatus(link_.get()) != PQTRANS_ACTIVE)
            return;
        try {
            const Budget grace = cleanupBudget();
            PostgresLink(address_, grace)
                .execute(concat("SELECT pg_terminate_backend(", client_.PQbackendPID(link_.get()), ")"), grace);
        } catch (const std::exception&) {
            // A server that does not answer rolls back when it comes round.
        }
    }

    [[nodiscard]] State state() const override {
        const PGTransactionStatusType status = client_.PQtransactionStatus(link_.get());
        if (status == PQTRANS_ACTIVE || status == PQTRANS_UNKNOWN)
            return State::Broken;
        return status == PQTRANS_IDLE ? State::Idle : State::InTransaction;
    }

    [[nodiscard]] Dialect dialect() const override {
        if (setting("client_encoding") != "UTF8")
            fail("PostgreSQL: client_encoding must stay UTF8");
        return {System::Postgres, setting("standard_conforming_strings") != "on"};
    }

    Outcome run(const Statement& statement, Rows& rows) override {
        if (statement.text.find('\0') != std::string::npos)
            fail("the SQL contains a NUL byte");
        if (statement.bindings.empty() && statement.kind != Statement::Kind::Select) {
            send(statement.text.c_str());
            return receive(statement, rows);
        }
        Prepared prepared = prepare(statement);
        try {
            sendWithValues(statement, prepared);
            return receive(statement, rows);
        } catch (const Failure&) {
            cache_.remove(prepared.key); // The types that it was prepared for may be out of date.
            throw;
        }
    }

    void command(const std::string& sql) override { link_.execute(sql, *budget); }
    void begin() override { command("BEGIN"); }
    void lock() override { command("SELECT pg_advisory_xact_lock(114784820031852)"); } // "heitml" in ASCII
    void commit() override {
        if (state() == State::Idle)
            return;
        // After a failed statement, COMMIT succeeds in rolling back.
        if (std::string_view(client_.PQcmdStatus(link_.execute("COMMIT", *budget).get())) != "COMMIT")
            fail("PostgreSQL: an earlier error has rolled the transaction back");
    }
    void rollBack() override {
        if (state() != State::Idle)
            command("ROLLBACK");
    }

    bool suspend() override {
        // DISCARD ALL, except that our prepared statements stay while they are the only ones.
        const Result result = link_.execute(
            "CLOSE ALL; SET SESSION AUTHORIZATION DEFAULT; RESET ALL; UNLISTEN *; DISCARD TEMP; DISCARD SEQUENCES; "
            "SELECT pg_advisory_unlock_all(), (SELECT bool_or(from_sql) FROM pg_prepared_statements)",
            *budget);
        if (*client_.PQgetvalue(result.get(), 0, 1) == 't' || namesInUse_ >= mostNames) {
            command("DEALLOCATE ALL");
            cache_.clear();
            namesInUse_ = 0;
        }
        return true;
    }
    bool resume() override { return isQuiet(client_.PQsocket(link_.get())); }

private:
    /// The most statements that the server keeps for us.
    static constexpr std::size_t mostNames = 64;

    struct Prepared {
        /// What the cache knows it by: the text, and the types that were asked for.
        std::string key;
        /// Empty for the statement that the next one replaces.
        std::string name;
        std::vector<Oid> types;
        /// The server's answer: what it takes each parameter for.
        Result description;
    };

    [[nodiscard]] std::string_view setting(const char* name) const {
        const char* const value = client_.PQparameterStatus(link_.get(), name);
        return value != nullptr ? value : "";
    }

    void send(const char* sql) {
        link_.checkSent(client_.PQsendQueryParams(link_.get(), sql, 0, nullptr, nullptr, nullptr, nullptr, 0));
    }

    [[noreturn]] void failWith(const Result& error, const Statement& statement) const {
        if (link_.errorField(error, PG_DIAG_SQLSTATE) == "42601")
            failSyntax(statement, link_.messageOf(error));
        fail(link_.messageOf(error));
    }

    Prepared prepare(const Statement& statement) {
        Prepared prepared{statement.text, "", {}, link_.none()};
        for (const Binding& binding : statement.bindings)
            prepared.key += concat('\0', prepared.types.emplace_back(typeOf(binding.value)));
        // This also checks a statement that was kept: the server refuses it when its tables have changed too much.
        if (const std::string* const name = cache_.find(prepared.key)) {
            prepared.name = *name;
            if (describe(prepared, nullptr))
                return prepared;
            cache_.remove(prepared.key);
        }
        // A kept INSERT would go on converting its values to the types that its columns once had.
        const bool keeps = statement.kind == Statement::Kind::Select && namesInUse_ < mostNames &&
                           statement.text.size() <= StatementCache<std::string>::longestText;
        prepared.name = keeps ? concat("heitml_", ++namesInUse_) : "";
        while (!describe(prepared, statement.text.c_str()))
            if (!settleAType(prepared))
                failWith(prepared.description, statement);
        if (static_cast<std::size_t>(client_.PQnparams(prepared.description.get())) != statement.bindings.size())
            failOwnPlaceholder();
        if (keeps)
            cache_.add(prepared.key, prepared.name);
        return prepared;
    }

    /// Parses the text if there is one. False when the description is an error, which has left the transaction usable.
    bool describe(Prepared& prepared, const char* text) {
        PGconn* const handle = link_.get();
        const bool isGuarded = client_.PQtransactionStatus(handle) == PQTRANS_INTRANS;
        link_.checkSent(client_.PQenterPipelineMode(handle));
        if (isGuarded)
            send("SAVEPOINT heitml_parse");
        if (text != nullptr)
            link_.checkSent(client_.PQsendPrepare(handle, prepared.name.c_str(), text,
                                                  static_cast<int>(prepared.types.size()), prepared.types.data()));
        link_.checkSent(client_.PQsendDescribePrepared(handle, prepared.name.c_str()));
        if (isGuarded)
            send("RELEASE heitml_parse");
        link_.checkSent(client_.PQpipelineSync(handle));

        const int wanted = (isGuarded ? 1 : 0) + (text != nullptr ? 1 : 0);
        bool hasFailed = false;
        for (int index = 0;; ++index) {
            Result result = link_.next(*budget);
            if (result == nullptr)
                fail("PostgreSQL: the connection is lost");
            if (client_.PQresultStatus(result.get()) == PGRES_PIPELINE_SYNC)
                break;
            if (!hasFailed && (link_.isError(result) || index == wanted)) {
                hasFailed = link_.isError(result);
                prepared.description = std::move(result);
            }
            std::ignore = link_.next(*budget); // The null that ends each command's results.
        }
        link_.checkSent(client_.PQexitPipelineMode(handle));
        if (hasFailed && isGuarded)
            command("ROLLBACK TO heitml_parse; RELEASE heitml_parse");
        return !hasFailed;
    }

    /// In `$1 IS NULL` or `concat($1)`, nothing tells the server a type. A literal would be text there.
    bool settleAType(Prepared& prepared) const {
        const std::string_view code = link_.errorField(prepared.description, PG_DIAG_SQLSTATE);
        const std::string_view message = link_.errorField(prepared.description, PG_DIAG_MESSAGE_PRIMARY);
        const std::size_t dollar = message.find('$');
        std::size_t number = 0;
        if (code == "42P18" && dollar != std::string_view::npos)
            std::from_chars(message.data() + dollar + 1, message.data() + message.size(), number);
        if (number == 0 || number > prepared.types.size() || prepared.types[number - 1] != Unknown)
            return false;
        prepared.types[number - 1] = Text;
        return true;
    }

    /// Whether that is bytea, or a domain over it.
    bool holdsBytes(Oid type) {
        if (type < FirstUserType)
            return type == Bytea;
        const std::string sql =
            concat("SELECT count(*) FROM pg_type WHERE typsend = 'byteasend'::regproc AND oid = ", type);
        return *client_.PQgetvalue(link_.execute(sql, *budget).get(), 0, 0) == '1';
    }

    void sendWithValues(const Statement& statement, const Prepared& prepared) {
        const std::size_t count = statement.bindings.size();
        Reservation memory(*budget);
        std::vector<std::string> texts(count);
        std::vector<const char*> values(count);
        std::vector<int> sizes(count);
        std::vector<int> areBinary(count);
        for (std::size_t index = 0; index < count; ++index) {
            const Value& value = statement.bindings[index].value;
            memory.add(value.isString() ? value.asString().size() : 0);
            const std::string& text = texts[index] = textOf(value);
            values[index] = value.isNull() ? nullptr : text.c_str();
            sizes[index] = static_cast<int>(text.size());
            // Other strings mean the same as bytea in both formats.
            if (text.find('\\') == std::string::npos && isText(text))
                continue;
            const Oid type = client_.PQparamtype(prepared.description.get(), static_cast<int>(index));
            areBinary[index] = holdsBytes(type) ? 1 : 0;
            if (areBinary[index] == 0 && !isText(text))
                fail("PostgreSQL: text must be valid UTF-8 without NUL bytes", "keep bytes in a bytea column");
        }
        // Releasing the savepoint has replaced the unnamed statement.
        link_.checkSent(prepared.name.empty()
                            ? client_.PQsendQueryParams(link_.get(), statement.text.c_str(), static_cast<int>(count),
                                                        prepared.types.data(), values.data(), sizes.data(),
                                                        areBinary.data(), 0)
                            : client_.PQsendQueryPrepared(link_.get(), prepared.name.c_str(), static_cast<int>(count),
                                                          values.data(), sizes.data(), areBinary.data(), 0));
    }

    /// Row by row, so that those past the limit take no memory.
    Outcome receive(const Statement& statement, Rows& rows) {
        client_.PQsetSingleRowMode(link_.get());
        Outcome outcome;
        Result error = link_.none();
        for (bool isFirst = true; Result result = link_.next(*budget); isFirst = false) {
            PGresult* const data = result.get();
            const ExecStatusType status = client_.PQresultStatus(data);
            if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT || status == PGRES_COPY_BOTH)
                fail("PostgreSQL: a page cannot use COPY with STDIN or STDOUT");
            if (const int width = client_.PQnfields(data); isFirst && width > 0) {
                rows.start();
                for (int column = 0; column < width; ++column)
                    rows.addColumn(client_.PQfname(data, column));
            }
            if (status == PGRES_SINGLE_TUPLE)
                rows.addRow([&](std::uint32_t column) { return cellOf(data, static_cast<int>(column), rows); });
            else if (link_.isError(result))
                error = std::move(result);
            else if (const std::string_view count = client_.PQcmdTuples(data);
                     statement.kind != Statement::Kind::Select)
                std::from_chars(count.data(), count.data() + count.size(), outcome.rows);
        }
        if (error != nullptr)
            failWith(error, statement);
        return outcome;
    }

    Value cellOf(const PGresult* data, int column, const Rows& rows) const {
        if (client_.PQgetisnull(data, 0, column) != 0)
            return Value::null();
        const char* const text = client_.PQgetvalue(data, 0, column);
        switch (client_.PQftype(data, column)) {
        case Bool:
            return Value::boolean(*text == 't');
        case Int2:
        case Int4:
        case Int8:
        case ObjectId:
            return rows.parseInteger(text);
        case Float4:
        case Float8:
            return rows.parseReal(text);
        case Bytea: {
            std::size_t size = 0;
            const std::unique_ptr<unsigned char, void (*)(void*)> bytes(
                client_.PQunescapeBytea(reinterpret_cast<const unsigned char*>(text), &size), client_.PQfreemem);
            if (bytes == nullptr)
                budget->failMemory();
            return makeString(rows.heap, {reinterpret_cast<const char*>(bytes.get()), size});
        }
        default:
            return makeString(rows.heap, text);
        }
    }

    Address address_;
    PostgresLink link_;
    const Libpq& client_ = link_.client;
    /// The names of the statements that the server keeps.
    StatementCache<std::string> cache_;
    std::size_t namesInUse_ = 0;
};

} // namespace

std::unique_ptr<Connection> openPostgres(const Address& address, Budget& budget) {
    return std::make_unique<Postgres>(address, budget);
}

} // namespace heitml::db
