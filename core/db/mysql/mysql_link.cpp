#include "db/mysql/mysql_link.hpp"

#include "db/socket_wait.hpp"
#include "support/unicode.hpp"

#include <errmsg.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

namespace heitml::db {
namespace {

bool isLocal(std::string_view host) {
    return host.empty() || host == "localhost";
}

/// The library throws away what the server says about a statement's placeholders. But it takes its ways of reading from
/// a table, which is meant for plug-ins to replace. While this lives, the connection has a copy that keeps the types.
class TypeCatcher : public st_mariadb_methods {
public:
    TypeCatcher(const Libmariadb& client, MYSQL* handle, std::vector<enum_field_types>& types)
        : st_mariadb_methods(*handle->methods), client_(client), handle_(handle), types_(types),
          original_(std::exchange(handle->methods, this)) {
        db_stmt_get_param_metadata = [](MYSQL_STMT* prepared) -> my_bool {
            return static_cast<const TypeCatcher*>(prepared->mysql->methods)->read() ? 0 : 1;
        };
    }
    TypeCatcher(const TypeCatcher&) = delete;
    TypeCatcher& operator=(const TypeCatcher&) = delete;
    ~TypeCatcher() { handle_->methods = original_; }

private:
    /// A packet for each placeholder, with its type in the sixth byte from the end, and then a short one. It runs on
    /// the library's stack, which no exception may leave, so the room for the types is reserved.
    [[nodiscard]] bool read() const {
        constexpr unsigned long shortestDescription = 9;
        for (;;) {
            const unsigned long size = client_.mysql_net_read_packet(handle_);
            if (size == packet_error || size < shortestDescription)
                return size != packet_error;
            if (types_.size() < types_.capacity())
                types_.push_back(static_cast<enum_field_types>(handle_->net.read_pos[size - 6]));
        }
    }

    const Libmariadb& client_;
    MYSQL* handle_;
    std::vector<enum_field_types>& types_;
    const st_mariadb_methods* original_;
};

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
    awaitsGreeting_ = encrypts != 0 && verifies == 0;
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
    const bool isConnected =
        await(budget, client.mysql_real_connect_start, client.mysql_real_connect_cont, get(),
              usesNumber ? "127.0.0.1" : host, address.user.c_str(), address.password.c_str(), address.name.c_str(),
              static_cast<unsigned>(address.port), path, counting | CLIENT_MULTI_RESULTS) != nullptr;
    awaitsGreeting_ = false;
    return isConnected;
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

std::string MysqlLink::reportedSettings() const {
    std::string all;
    const char* text = nullptr;
    std::size_t size = 0;
    for (auto read = client.mysql_session_track_get_first;
         read(get(), SESSION_TRACK_SYSTEM_VARIABLES, &text, &size) == 0; read = client.mysql_session_track_get_next)
        all += concat(std::string_view(text, size), " ");
    return all;
}

bool MysqlLink::keepsDescriptions() const {
    constexpr unsigned long cachesMetadata = 1U << 4U;
    constexpr unsigned long firstClientThatDoes = 30200;
    unsigned long capabilities = 0;
    std::size_t version = 0;
    client.mariadb_get_infov(get(), MARIADB_CONNECTION_EXTENDED_SERVER_CAPABILITIES, &capabilities);
    client.mariadb_get_infov(get(), MARIADB_CLIENT_VERSION_ID, &version);
    return (capabilities & cachesMetadata) != 0 && version >= firstClientThatDoes;
}

bool MysqlLink::prepare(MYSQL_STMT* prepared, std::string_view sql, const Budget& budget,
                        std::vector<enum_field_types>* types) {
    std::optional<TypeCatcher> catcher;
    if (types != nullptr) {
        types->reserve(static_cast<std::size_t>(std::ranges::count(sql, '?')));
        catcher.emplace(client, get(), *types);
    }
    return await(budget, client.mysql_stmt_prepare_start, client.mysql_stmt_prepare_cont, prepared, sql.data(),
                 sql.size()) == 0;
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

// If the server offers no TLS, the library goes on without, yet takes the link for encrypted, and would send MySQL the
// bare password. So we read the greeting before it does: a header, the protocol, a version that ends in NUL, 13 bytes,
// and then the flags.
void MysqlLink::peekAtGreeting(const Budget& budget) {
    const int socket = client.mysql_get_socket(get());
    if (waitForSocket(socket, POLLIN, budget) != POLLIN)
        return; // The library finds the error, and may try the host's next address.
    awaitsGreeting_ = false;
    std::array<char, 256> bytes{};
    const ssize_t size = recv(socket, bytes.data(), bytes.size(), MSG_PEEK | MSG_DONTWAIT);
    const std::string_view greeting(bytes.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0)));
    const std::size_t end = greeting.find('\0', 5);
    if (end == std::string_view::npos || end + 15 >= greeting.size())
        return;
    constexpr my_bool encrypts = 0;
    if ((static_cast<unsigned char>(greeting[end + 15]) & (CLIENT_SSL >> 8U)) == 0)
        client.mysql_options(get(), MYSQL_OPT_SSL_ENFORCE, &encrypts);
}

int MysqlLink::wait(int wanted, const Budget& budget) {
    if (awaitsGreeting_)
        peekAtGreeting(budget);
    const int events =
        ((wanted & MYSQL_WAIT_READ) != 0 ? POLLIN : 0) | ((wanted & MYSQL_WAIT_WRITE) != 0 ? POLLOUT : 0);
    const bool isReady = waitForSocket(client.mysql_get_socket(get()), static_cast<short>(events), budget) != 0;
    return isReady ? wanted & (MYSQL_WAIT_READ | MYSQL_WAIT_WRITE) : 0;
}

} // namespace heitml::db
