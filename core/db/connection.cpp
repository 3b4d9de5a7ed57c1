#include "db/connection.hpp"

namespace heitml::db {

std::unique_ptr<Connection> openConnection(const Address& address, Budget& budget) {
    switch (address.system) {
    case System::Postgres:
        return openPostgres(address, budget);
    case System::Mysql:
        return openMysql(address, budget);
    case System::Sqlite:
        break;
    }
    return openSqlite(address, budget);
}

Budget cleanupBudget() {
    return {2, std::size_t{1} << 20U};
}

std::string authorityFileOf(const Address& address) {
    return address.tlsAuthority.empty() ? "/etc/ssl/certs/ca-certificates.crt" : address.tlsAuthority;
}

} // namespace heitml::db
