#include "db/connection.hpp"

#include "support/digest.hpp"

#include <cstring>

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

std::int64_t randomSeed() {
    std::uint64_t bits = 0;
    std::memcpy(&bits, randomBytes(sizeof bits).data(), sizeof bits);
    return static_cast<std::int64_t>(bits >> 11U);
}

std::string authorityFileOf(const Address& address) {
    return address.tlsAuthority.empty() ? "/etc/ssl/certs/ca-certificates.crt" : address.tlsAuthority;
}

} // namespace heitml::db
