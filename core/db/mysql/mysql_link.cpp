#include "db/mysql/mysql_link.hpp"

#include "db/socket_wait.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#include <tuple>

namespace heitml::db {
namespace {

bool isLocal(std::string_view host) {
    return host.empty() || host == "localhost";
}

} // namespace

MysqlLink::MysqlLink(const Address& address, const Budget& budget) : handle_(nullptr, client.mysql_close) {
    using Tls = Config::DbTls;
    // As for libpq, a socket file needs no TLS.
    const bool isSocket = address.host.starts_with('/') || (address.port == 0 && isLocal(address.host));
    const Tls tls = isSocket ? Tls::Off : address.tls == Tls::Unset ? Tls::Prefer : address.tls;
    if (!connect(address, tls, budget) && (tls != Tls::Prefer || client.mysql_errno(get()) != CR_SSL_CONNECTION_ERROR ||
                                           !connect(address, Tls::Off, budget)))
        fail(concat("cannot connect to MySQL: ", printable(client.mysql_error(get()))));
    // The library leaves the socket blocking, and under TLS would then wait in read() and not come back to us.
    if (client.mysql_get_ssl_cipher(get()) != nullptr)
        fcntl(client.mysql_get_socket(get()), F_SETFL, O_NONBLOCK);
    else if (tls >=
             Tls::Require) // Unless it is to verify, it goes on in the clear when the server offers nothing else.
        fail("cannot connect to MySQL: the option dbtls requires TLS, but the server does not offer it");
}

MysqlLink::~MysqlLink() {
    try {
        std::ignore = finishReset(cleanupBudget());
    } catch (const std::exception&) {
        // Closing ends the session anyway.
    }
}

bool MysqlLink::connect(const Address& address, Config::DbTls tls, const Budget& budget) {
    handle_.reset(client.mysql_init(nullptr));
    const auto set = [&](mysql_option option, const void* value) {
        if (handle_ == nullptr || client.mysql_options(get(), option, value) != 0)
            fail("cannot set up the MySQL client");
    };
    // The calls run on a stack of their own, and a TLS handshake needs more than the default.
    constexpr std::size_t stackBytes = std::size_t{256} << 10U;
    // With LOCAL INFILE, SQL or the server itself could ask for any file that we can read.
    constexpr unsigned sendsFiles = 0;
    // Both are always set, since the library's defaults differ between its versions.
    const my_bool encrypts = tls != Config::DbTls::Off ? 1 : 0;
    const my_bool verifies = tls == Config::DbTls::Verify ? 1 : 0;
    // This alone bounds the TLS handshake, which blocks.
    const auto seconds = static_cast<unsigned>(budget.timeLeft().count() / 1000 + 1);
    set(MYSQL_OPT_CONNECT_TIMEOUT, &seconds);
    set(MYSQL_OPT_NONBLOCK, &stackBytes);
    set(MYSQL_OPT_LOCAL_INFILE, &sendsFiles);
    set(MYSQL_SET_CHARSET_NAME, "utf8mb4");
    set(MYSQL_OPT_SSL_ENFORCE, &encrypts);
    set(MYSQL_OPT_SSL_VERIFY_SERVER_CERT, &verifies);
    if (verifies != 0)
        set(MYSQL_OPT_SSL_CA, authorityFileOf(address).c_str());

    const char* const path = address.host.starts_with('/') ? address.host.c_str() : nullptr;
    const char* const host =
        path != nullptr || (address.port != 0 && address.host.empty()) ? "localhost" : address.host.c_str();
    if (path == nullptr && address.port != 0) {
        // The library would take "localhost" for its default socket, and ignore the port.
        constexpr unsigned protocol = MYSQL_PROTOCOL_TCP;
        set(MYSQL_OPT_PROTOCOL, &protocol);
    }
    // Only a certificate needs the name, which may lead to ::1 first.
    const bool usesNumber = path == nullptr && address.port != 0 && isLocal(address.host) && verifies == 0;
    // With this flag, no count tells a row that an INSERT has added from one that it found and left alone.
    const unsigned long counting = address.rules.countsWrittenRows ? 0 : CLIENT_FOUND_ROWS;
    return await(budget, client.mysql_real_connect_start, client.mysql_real_connect_cont, get(),
                 usesNumber ? "127.0.0.1" : host, address.user.c_str(), address.password.c_str(), address.name.c_str(),
                 static_cast<unsigned>(address.port), path, counting | CLIENT_MULTI_RESULTS) != nullptr;
}

unsigned MysqlLink::status() const {
    unsigned flags = 0;
    client.mariadb_get_infov(get(), MARIADB_CONNECTION_SERVER_STATUS, &flags);
    return flags;
}

unsigned MysqlLink::warningCount() const {
    // The library does not look into the EOF packet that ends a prepared statement's rows, which holds the count.
    constexpr unsigned char endOfRows = 0xFE;
    const unsigned char* const packet = get()->net.read_pos;
    return packet != nullptr && packet[0] == endOfRows ? packet[1] + 256U * packet[2]
                                                       : client.mysql_warning_count(get());
}

bool MysqlLink::send(std::string_view sql, const Budget& budget) {
    return await(budget, client.mysql_real_query_start, client.mysql_real_query_cont, get(), sql.data(), sql.size()) ==
           0;
}

bool MysqlLink::readRows(const Budget& budget, const std::function<void(Fields)>& start,
                         const std::function<void(Fields, MYSQL_ROW, const unsigned long* sizes)>& take) {
    const std::unique_ptr<MYSQL_RES, void (*)(MYSQL_RES*)> result(client.mysql_use_result(get()),
                                                                  client.mysql_free_result);
    if (result == nullptr)
        return false;
    const Fields fields(client.mysql_fetch_fields(result.get()), client.mysql_field_count(get()));
    try {
        start(fields);
        while (MYSQL_ROW row = await(budget, client.mysql_fetch_row_start, client.mysql_fetch_row_cont, result.get()))
            take(fields, row, client.mysql_fetch_lengths(result.get()));
    } catch (...) {
        cut(); // Freeing the result would wait for the rest of its rows.
        throw;
    }
    return client.mysql_errno(get()) == 0;
}

bool MysqlLink::execute(std::string_view sql, const Budget& budget, std::string* lines) {
    const auto take = [&](Fields fields, MYSQL_ROW row, const unsigned long* /*sizes*/) {
        if (const char* const cell = row[fields.size() - 1]; lines != nullptr && cell != nullptr)
            *lines += concat(lines->empty() ? "" : "\n", cell);
    };
    return send(sql, budget) && (client.mysql_field_count(get()) == 0 || readRows(
                                                                             budget, [](Fields /*fields*/) {}, take));
}

void MysqlLink::startReset() {
    resetWants_ = client.mysql_reset_connection_start(&resetAnswer_, get());
}

bool MysqlLink::finishReset(const Budget& budget) {
    carryOn(std::exchange(resetWants_, 0), budget, client.mysql_reset_connection_cont, get(), resetAnswer_);
    return resetAnswer_ == 0;
}

void MysqlLink::cut() {
    isCut_ = true;
    shutdown(client.mysql_get_socket(get()), SHUT_RDWR);
}

int MysqlLink::wait(int wanted, const Budget& budget) const {
    const int events =
        ((wanted & MYSQL_WAIT_READ) != 0 ? POLLIN : 0) | ((wanted & MYSQL_WAIT_WRITE) != 0 ? POLLOUT : 0);
    const bool isReady = waitForSocket(client.mysql_get_socket(get()), static_cast<short>(events), budget) != 0;
    return isReady ? wanted & (MYSQL_WAIT_READ | MYSQL_WAIT_WRITE) : 0;
}

} // namespace heitml::db
