#include "db/postgres_link.hpp"

#include "support/unicode.hpp"

#include <poll.h>
#include <sys/ioctl.h>

#include <array>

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

} // namespace

PostgresLink::PostgresLink(const Address& address, const Budget& budget) : handle_(nullptr, client.PQfinish) {
    const std::string port = address.port != 0 ? concat(address.port) : "";
    const std::array<const char*, 8> keys{
        "dbname", "user", "password", "host", "port", "client_encoding", "fallback_application_name"};
    const std::array<const char*, 8> values{address.name.c_str(),
                                            address.user.c_str(),
                                            address.password.c_str(),
                                            address.host.c_str(),
                                            port.c_str(),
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

void PostgresLink::failLink(std::string_view what) const {
    fail(concat(what, ": ", oneLine(client.PQerrorMessage(get()))));
}

void PostgresLink::wait(short events, const Budget& budget) const {
    if (waitForSocket(client.PQsocket(get()), events, budget) == 0)
        budget.failWaiting("PostgreSQL");
}

void PostgresLink::checkSent(int isSent) const {
    if (isSent == 0)
        failLink("PostgreSQL");
}

PostgresLink::Result PostgresLink::next(const Budget& budget) const {
    for (std::size_t received = 0; client.PQisBusy(get()) != 0;) {
        const int unsent = client.PQflush(get());
        checkSent(unsent >= 0 ? 1 : 0);
        wait(unsent > 0 ? POLLIN | POLLOUT : POLLIN, budget);
        // libpq would gather a row of a gigabyte. Bytes travel as two digits each.
        const std::size_t waiting = unreadBytes(client.PQsocket(get()));
        checkSent(client.PQconsumeInput(get()));
        received += waiting - std::min(waiting, unreadBytes(client.PQsocket(get())));
        budget.require(received / 2);
    }
    return {client.PQgetResult(get()), client.PQclear};
}

PostgresLink::Result PostgresLink::execute(const std::string& sql, const Budget& budget) const {
    checkSent(client.PQsendQuery(get(), sql.c_str()));
    Result last = none();
    while (Result result = next(budget))
        last = std::move(result);
    if (isError(last))
        fail(messageOf(last));
    return last;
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
