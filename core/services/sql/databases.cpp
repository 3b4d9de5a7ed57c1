#include "services/sql/databases.hpp"

#include "services/sql/database_settings.hpp"
#include "services/sql/migration_check.hpp"
#include "support/system/files.hpp"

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
            config.secure,
            config.dbTls,
            config.dbTlsCa,
            config.dbJournal,
            {},
            std::chrono::seconds(config.dbMaxAge)};
}

db::Address Databases::resolve(db::Address address) const {
    if (address.system == db::System::Mysql)
        address.rules = services_.heap.rules;
    if (address.system != db::System::Sqlite)
        return address;
    std::string path = std::move(address.name);
    if (path != ":memory:" && !path.starts_with('/'))
        path = services_.databaseFile(path);
    Rules rules;
    rules.decimalColumns = services_.heap.rules.decimalColumns;
    // Two transactions on one file would wait for each other, so it has to be recognised.
    return {db::System::Sqlite,
            path == ":memory:" ? path : normalPath(path),
            "",
            "",
            "",
            0,
            address.isSecure,
            {},
            "",
            std::move(address.journal),
            rules,
            address.maxAge};
}

std::unique_ptr<db::Transaction> Databases::makeTransaction(db::Address address) {
    db::Transaction::Reporter reporter{[this](const std::string& line) { services_.note(line); },
                                       [this](const std::string& line) { services_.warn(line); },
                                       {}};
    if (services_.request.trace || services_.config.slowLog > 0)
        reporter.trace = [this](std::string_view sql, double seconds) {
            services_.trace("sql", sql, seconds);
            if (services_.config.slowLog > 0)
                slowStatements.add(sql, seconds);
        };
    return std::make_unique<db::Transaction>(services_.kept<KeptConnections>().pool, std::move(address), services_.heap,
                                             std::move(reporter));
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
    if (configured_ == nullptr) {
        db::Transaction& transaction = transactionFor(resolve(configuredAddress()));
        if (!services_.config.migrations.empty())
            ensureMigrated(services_, transaction);
        configured_ = &transaction;
    }
    return *configured_;
}

std::unique_ptr<db::Transaction> Databases::separate() {
    return makeTransaction(resolve(configuredAddress()));
}

void Databases::switchTo(db::Address address) {
    current_ = &transactionFor(resolve(std::move(address)));
    if (!services_.config.migrations.empty() && current_->address() == resolve(configuredAddress()))
        configured();
    services_.part<DatabaseSettings>().system = current_->system();
}

void Databases::leaveTry(std::size_t depth, bool hasFailed) {
    for (const auto& transaction : transactions_)
        transaction->leaveTry(depth, hasFailed);
}

void Databases::commit() {
    // Finishing gives up the session's lock, which must outlast every commit.
    for (const auto& transaction : transactions_) {
        if (transaction == transactions_.back())
            transaction->finish();
        else
            transaction->commit();
    }
}

void Databases::commitEarly() {
    for (const auto& transaction : transactions_)
        transaction->commit();
}

void Databases::commitOthers() {
    for (const auto& transaction : transactions_)
        if (transaction.get() != configured_)
            transaction->commit();
}

void Databases::rollBack() {
    for (const auto& transaction : transactions_)
        transaction->rollBack();
}

} // namespace heitml
