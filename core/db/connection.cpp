#include "db/connection.hpp"

#include "support/numbers.hpp"
#include "support/unicode.hpp"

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

bool isText(std::string_view bytes) {
    return bytes.find('\0') == std::string_view::npos && isValidUtf8(bytes);
}

std::optional<std::int64_t> wholeNumberOf(const Value& value) {
    if (value.isInteger())
        return value.asInteger();
    if (value.isBoolean())
        return value.asBoolean() ? 1 : 0;
    if (value.isReal() && isWideInteger(value.asReal()))
        return static_cast<std::int64_t>(value.asReal());
    return std::nullopt;
}

} // namespace heitml::db
