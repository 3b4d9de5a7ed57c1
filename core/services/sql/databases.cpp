#include "services/sql/databases.hpp"

#include "services/sql/database_settings.hpp"
#include "support/data_directory.hpp"
#include "support/files.hpp"

namespace heitml {
namespace {

struct KeptConnections final : Part {
    db::Pool pool;
};

} // namespace

db::Address Databases::configuredAddress() const {
    const Config& config = services_.config;
    return {db::systemNamed(config.dbSys),
            config.dbName,
            config.user,
            config.passwd,
            config.dbHost,
            config.dbPort,
            config.secure};
}

db::Address Databases::resolve(db::Address address) const {
    if (address.system != db::System::Sqlite)
        return address;
    std::string path = std::move(address.name);
    if (path != ":memory:" && !path.starts_with('/'))
        path = joinPath(dataDirectory(services_.config, services_.request.documentRoot, false), path);
    // Two transactions on one file would wait for each other, so it has to be recognised.
    return {db::System::Sqlite, path == ":memory:" ? path : normalPath(path), "", "", "", 0, address.isSecure};
}

std::unique_ptr<db::Transaction> Databases::makeTransaction(db::Address address) {
    return std::make_unique<db::Transaction>(
        services_.kept<KeptConnections>().pool, std::move(address), services_.heap,
        [&services = services_](std::string line) { services.warn(std::move(line)); });
}

db::Transaction& Databases::transactionFor(db::Address address) {
    constexpr std::size_t mostDatabases = 32;
    for (const auto& transaction : transactions_)
        if (transaction->address() == address)
            return *transaction;
    if (transactions_.size() == mostDatabases)
        failLimit(concat("a request can use at most ", mostDatabases, " databases"));
    return *transactions_.emplace_back(makeTransaction(std::move(address)));
}

db::Transaction& Databases::configured() {
    if (configured_ == nullptr)
        configured_ = &transactionFor(resolve(configuredAddress()));
    return *configured_;
}

std::unique_ptr<db::Transaction> Databases::separate() {
    return makeTransaction(resolve(configuredAddress()));
}

void Databases::switchTo(db::Address address) {
    current_ = &transactionFor(resolve(std::move(address)));
    services_.part<DatabaseSettings>().system = current_->system();
}

void Databases::leaveTry(std::size_t depth, bool hasFailed) {
    for (const auto& transaction : transactions_)
        transaction->leaveTry(depth, hasFailed);
}

void Databases::commit() {
    for (const auto& transaction : transactions_)
        transaction->commit();
}

void Databases::rollBack() {
    for (const auto& transaction : transactions_)
        transaction->rollBack();
}

} // namespace heitml
