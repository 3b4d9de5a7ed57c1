#include "db/postgres/postgres_link.hpp"

#include "db/postgres/postgres_cancel.hpp"
#include "db/socket_wait.hpp"
#include "support/unicode.hpp"

#include <poll.h>
#include <sys/ioctl.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <tuple>
#include <utility>

namespace heitml::db {
namespace {

/// libpq's messages run over several indented lines.
std::string oneLine(std::string_view text) {
    std::string line;
    for (const char character : trimSpace(text))
        if (!isSpace(character) || line.back() != ' ')
            line += isSpace(character) ? ' ' : character;
    return printable(line);
}

std::size_t unreadBytes(int socket) {
    int count = 0;
    return ioctl(socket, FIONREAD, &count) == 0 ? static_cast<std::size_t>(count) : 0;
}

/// Empty leaves the choice to libpq's variables, and then to its default, which is `prefer`.
const char* modeOf(Config::DbTls tls) {
    constexpr auto modes = std::to_array<const char*>({"", "disable", "prefer", "require", "verify-full"});
    return modes[static_cast<std::size_t>(tls)];
}

std::string authorityOf(const Address& address) {
    if (address.tls == Config::DbTls::Unset)
        return address.tlsAuthority;
    const bool isInEnvironment = address.tlsAuthority.empty() && std::getenv("PGSSLROOTCERT") != nullptr;
    return address.tls == Config::DbTls::Verify && !isInEnvironment ? authorityFileOf(address) : "";
}

} // namespace

PostgresLink::PostgresLink(const Address& address, const Budget& budget) : handle_(nullptr, client.PQfinish) {
    const std::string port = address.port != 0 ? concat(address.port) : "";
    const std::string authority = authorityOf(address);
    const std::array<const char*, 10> keys{"dbname",
                                           "user",
                                           "password",
                                           "host",
                                           "port",
                                           "sslmode",
                                           "sslrootcert",
                                           "client_encoding",
                                           "fallback_application_name"};
    const std::array<const char*, 10> values{address.name.c_str(),
                                             address.user.c_str(),
                                             address.password.c_str(),
                                             address.host.c_str(),
                                             port.c_str(),
                                             modeOf(address.tls),
                                             authority.c_str(),
                                             "UTF8",
                                             "heitml"};
    handle_.reset(client.PQconnectStartParams(keys.data(), values.data(), 0));
    PostgresPollingStatusType status =
        client.PQstatus(get()) == CONNECTION_BAD ? PGRES_POLLING_FAILED : PGRES_POLLING_WRITING;
    // Remarks such as "table exists, skipping" would go to stderr.
    client.PQsetNoticeProcessor(
        get(), [](void*, const char*) {}, nullptr);
    while (status == PGRES_POLLING_READING || status == PGRES_POLLING_WRITING) {
        wait(status == PGRES_POLLING_READING ? POLLIN : POLLOUT, budget);
        status = client.PQconnectPoll(get());
    }
    if (status != PGRES_POLLING_OK || client.PQsetnonblocking(get(), 1) != 0)
        failLink("cannot connect to PostgreSQL");
}

PostgresLink::~PostgresLink() {
    if (isInExchange_ && client.PQstatus(get()) == CONNECTION_OK)
        cancelStatement(client, get());
}

Connection::State PostgresLink::state() const {
    const PGTransactionStatusType status = client.PQtransactionStatus(get());
    if (isInExchange_ || status == PQTRANS_UNKNOWN)
        return Connection::State::Broken;
    return status == PQTRANS_IDLE && queued_.empty() ? Connection::State::Idle : Connection::State::InTransaction;
}

std::string_view PostgresLink::setting(const char* name) const {
    const char* const value = client.PQparameterStatus(get(), name);
    return value != nullptr ? value : "";
}

void PostgresLink::failLink(std::string_view what) const {
    fail(concat(what, ": ", oneLine(client.PQerrorMessage(get()))));
}

void PostgresLink::wait(short events, const Budget& budget) const {
    if (waitForSocket(client.PQsocket(get()), events, budget) == 0)
        budget.failWaiting("PostgreSQL");
}

/// A read that blocks for a moment saves the poll() before it. That suits only the first piece of a short answer in the
/// clear: otherwise libpq may read on, though it has all that will come.
void PostgresLink::letSocketBlock(bool blocks) const {
    if (blocks == (blocking_ == Blocking::On))
        return;
    const int socket = client.PQsocket(get());
    if (blocking_ == Blocking::NotSetUp) {
        constexpr timeval moment{0, 20000};
        const bool isPossible = client.PQsslInUse(get()) == 0 && client.PQgssEncInUse(get()) == 0 &&
                                setsockopt(socket, SOL_SOCKET, SO_RCVTIMEO, &moment, sizeof moment) == 0 &&
                                setsockopt(socket, SOL_SOCKET, SO_SNDTIMEO, &moment, sizeof moment) == 0;
        blocking_ = isPossible ? Blocking::Off : Blocking::Impossible;
    }
    if (int neverBlocks = blocks ? 0 : 1;
        blocking_ != Blocking::Impossible && ioctl(socket, FIONBIO, &neverBlocks) == 0)
        blocking_ = blocks ? Blocking::On : Blocking::Off;
}

void PostgresLink::checkSent(int isSent) const {
    if (isSent == 0)
        failLink("PostgreSQL");
}

PostgresLink::Result PostgresLink::next(const Budget& budget, std::size_t mostBytes) const {
    std::size_t received = 0;
    for (bool isFirst = true; client.PQisBusy(get()) != 0; isFirst = false) {
        letSocketBlock(false);
        const int unsent = client.PQflush(get());
        checkSent(unsent >= 0 ? 1 : 0);
        wait(unsent > 0 ? POLLIN | POLLOUT : POLLIN, budget);
        // libpq would gather a row of a gigabyte. Most answers come in one piece, and are not worth measuring.
        const std::size_t waiting = isFirst ? 0 : unreadBytes(client.PQsocket(get()));
        checkSent(client.PQconsumeInput(get()));
        if (isFirst)
            continue;
        received += waiting - std::min(waiting, unreadBytes(client.PQsocket(get())));
        if (received > mostBytes)
            fail("PostgreSQL: the result has grown too large to be read at once");
        budget.require(received / 2); // Bytes travel as two digits each.
    }
    return {client.PQgetResult(get()), client.PQclear};
}

std::vector<PostgresLink::Result> PostgresLink::executeAll(const std::string& sql, const Budget& budget) {
    std::string text;
    std::size_t ahead = queued_.size();
    for (const std::string& command : std::exchange(queued_, {}))
        text += concat(command, "; ");
    isInExchange_ = true;
    letSocketBlock(false);
    checkSent(client.PQsendQuery(get(), (text + sql).c_str()));
    std::vector<Result> results;
    while (Result result = next(budget)) {
        if (ahead == 0 || isError(result))
            results.push_back(std::move(result));
        else
            --ahead;
    }
    if (results.empty())
        failLink("PostgreSQL gave no answer");
    isInExchange_ = false;
    return results;
}

PostgresLink::Result PostgresLink::execute(const std::string& sql, const Budget& budget) {
    Result last = std::move(executeAll(sql, budget).back());
    if (isError(last))
        fail(messageOf(last));
    return last;
}

void PostgresLink::flush(const Budget& budget) const {
    // The server may have to be rid of a notice before it reads on.
    for (int unsent = 0; (unsent = client.PQflush(get())) != 0;) {
        checkSent(unsent > 0 ? 1 : 0);
        wait(POLLIN | POLLOUT, budget);
        checkSent(client.PQconsumeInput(get()));
    }
}

void PostgresLink::copyIn(const std::string& sql, std::string_view rows, const Budget& budget) {
    constexpr std::size_t sizeOfAPiece = std::size_t{64} << 10U;
    if (!queued_.empty())
        execute("SELECT", budget);
    isInExchange_ = true;
    letSocketBlock(false);
    checkSent(client.PQsendQuery(get(), sql.c_str()));
    Result result = next(budget);
    if (client.PQresultStatus(result.get()) == PGRES_COPY_IN) {
        // With its buffer flushed, libpq takes each piece at once. It holds an error back until the rows have ended.
        for (; !rows.empty(); rows.remove_prefix(std::min(rows.size(), sizeOfAPiece))) {
            const auto size = static_cast<int>(std::min(rows.size(), sizeOfAPiece));
            checkSent(client.PQputCopyData(get(), rows.data(), size) == 1 ? 1 : 0);
            flush(budget);
        }
        checkSent(client.PQputCopyEnd(get(), nullptr) == 1 ? 1 : 0);
        result = next(budget);
    }
    while (next(budget) != nullptr) {
    }
    isInExchange_ = false;
    if (!isError(result))
        return;
    const std::string_view place = errorField(result, PG_DIAG_CONTEXT);
    fail(place.empty() ? messageOf(result) : concat(messageOf(result), " (", oneLine(place), ")"));
}

void PostgresLink::startBatch(bool expectsShortAnswer) {
    isInExchange_ = true;
    letSocketBlock(expectsShortAnswer);
    checkSent(client.PQenterPipelineMode(get()));
    for (const std::string& command : queued_)
        sendCommand(command.c_str());
}

void PostgresLink::sendCommand(const char* sql) const {
    checkSent(client.PQsendQueryParams(get(), sql, 0, nullptr, nullptr, nullptr, nullptr, 0));
}

void PostgresLink::sendParse(const std::string& name, const std::string& sql, const std::vector<Oid>& types) const {
    checkSent(client.PQsendPrepare(get(), name.c_str(), sql.c_str(), static_cast<int>(types.size()), types.data()));
}

void PostgresLink::sendBatch(const Budget& budget) {
    checkSent(client.PQpipelineSync(get()));
    if (blocking_ == Blocking::On && budget.timeLeft().count() > 0)
        checkSent(client.PQconsumeInput(get()));
    const std::size_t ahead = queued_.size();
    queued_.clear();
    if (const Result error = firstErrorAmong(ahead, budget)) {
        endBatch(budget);
        fail(messageOf(error));
    }
}

PostgresLink::Result PostgresLink::firstErrorAmong(std::size_t count, const Budget& budget) const {
    for (; count > 0; --count) {
        if (Result result = next(budget); isError(result))
            return result;
        std::ignore = next(budget); // The null that ends each command's results.
    }
    return none();
}

void PostgresLink::endBatch(const Budget& budget) {
    // Two nulls in a row mean that libpq expects nothing more.
    for (int nulls = 0;;) {
        const Result result = next(budget);
        nulls = result == nullptr ? nulls + 1 : 0;
        if (nulls > 1)
            failLink("PostgreSQL: the connection is lost");
        if (result != nullptr && client.PQresultStatus(result.get()) == PGRES_PIPELINE_SYNC)
            break;
    }
    checkSent(client.PQexitPipelineMode(get()));
    isInExchange_ = false;
}

std::string_view PostgresLink::cell(const Result& result, int column) const {
    const char* const text = client.PQgetvalue(result.get(), 0, column);
    return text != nullptr ? text : "";
}

std::string_view PostgresLink::errorField(const Result& result, char field) const {
    const char* const text = client.PQresultErrorField(result.get(), field);
    return text != nullptr ? text : "";
}

std::string PostgresLink::messageOf(const Result& result) const {
    const std::string_view primary = errorField(result, PG_DIAG_MESSAGE_PRIMARY);
    std::string message(primary.empty() ? client.PQerrorMessage(get()) : primary);
    for (const char field : {PG_DIAG_MESSAGE_DETAIL, PG_DIAG_MESSAGE_HINT})
        if (const std::string_view more = errorField(result, field); !more.empty())
            message += concat("; ", more);
    return concat("PostgreSQL: ", oneLine(message));
}

} // namespace heitml::db
