#include "services/sql/databases.hpp"

#include "services/sql/database_settings.hpp"
#include "services/sql/migration_check.hpp"
#include "services/sql/traced_writes.hpp"
#include "support/system/files.hpp"

#include <algorithm>

namespace heitml {
namespace {

struct KeptConnections final : Part {
    db::Pool pool;
};

void noteEnd(const Services& services, const db::Transaction& transaction, bool isCommitted) {
    if (services.request.inspection == nullptr)
        return;
    if (auto* const writes = services.findPart<TracedWrites>())
        writes->settle(transaction, isCommitted);
}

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
    TracedWrites* const writes = services_.request.inspection != nullptr ? &services_.part<TracedWrites>() : nullptr;
    const auto made = writes != nullptr ? std::make_shared<const db::Transaction*>() : nullptr;
    if (services_.request.trace || services_.config.slowLog > 0)
        reporter.trace = [this, writes, made](std::string_view sql, double seconds) {
            const std::size_t steps = services_.response.trace.size();
            services_.trace("sql", sql, seconds);
            if (writes != nullptr && services_.response.trace.size() > steps) {
                const bool isOfPage =
                    std::ranges::any_of(transactions_, [&](const auto& one) { return one.get() == *made; });
                writes->noteStatement(isOfPage ? *made : nullptr);
            }
            if (services_.config.slowLog > 0)
                slowStatements.add(sql, seconds);
        };
    auto transaction = std::make_unique<db::Transaction>(services_.kept<KeptConnections>().pool, std::move(address),
                                                         services_.heap, std::move(reporter));
    if (made != nullptr)
        *made = transaction.get();
    return transaction;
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
        noteEnd(services_, *transaction, true);
    }
}

void Databases::commitEarly() {
    for (const auto& transaction : transactions_) {
        transaction->commit();
        noteEnd(services_, *transaction, true);
    }
}

void Databases::commitOthers() {
    for (const auto& transaction : transactions_)
        if (transaction.get() != configured_)
            transaction->commit();
}

void Databases::rollBack() {
    for (const auto& transaction : transactions_) {
        noteEnd(services_, *transaction, false);
        transaction->rollBack();
    }
}

} // namespace heitml
