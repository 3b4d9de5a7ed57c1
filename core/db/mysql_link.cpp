#include "db/mysql_link.hpp"

#include "support/unicode.hpp"

#include <poll.h>
#include <sys/socket.h>

namespace heitml::db {

MysqlLink::MysqlLink(const Address& address, const Budget& budget)
    : handle_(client.mysql_init(nullptr), client.mysql_close) {
    // With LOCAL INFILE, SQL or the server itself could ask for any file that we can read.
    constexpr unsigned sendsFiles = 0;
    if (handle_ == nullptr || client.mysql_options(get(), MYSQL_OPT_NONBLOCK, nullptr) != 0 ||
        client.mysql_options(get(), MYSQL_OPT_LOCAL_INFILE, &sendsFiles) != 0 ||
        client.mysql_options(get(), MYSQL_SET_CHARSET_NAME, "utf8mb4") != 0)
        fail("cannot set up the MySQL client");
    const bool isSocket = address.host.starts_with('/');
    // The library would take "localhost" for its default socket, and ignore the port.
    const bool isLocalPort = address.port != 0 && (address.host.empty() || address.host == "localhost");
    const char* const host = isLocalPort ? "127.0.0.1" : address.host.c_str();
    if (await(budget, client.mysql_real_connect_start, client.mysql_real_connect_cont, get(),
              isSocket ? "localhost" : host, address.user.c_str(), address.password.c_str(), address.name.c_str(),
              static_cast<unsigned>(address.port), isSocket ? host : nullptr,
              CLIENT_FOUND_ROWS | CLIENT_MULTI_RESULTS) == nullptr)
        fail(concat("cannot connect to MySQL: ", printable(client.mysql_error(get()))));
}

unsigned MysqlLink::status() const {
    unsigned flags = 0;
    client.mariadb_get_infov(get(), MARIADB_CONNECTION_SERVER_STATUS, &flags);
    return flags;
}

bool MysqlLink::execute(std::string_view sql, const Budget& budget) {
    return await(budget, client.mysql_real_query_start, client.mysql_real_query_cont, get(), sql.data(), sql.size()) ==
           0;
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
