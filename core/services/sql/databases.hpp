// The databases of one request: the configured one, and those that <dbdatabase> switched to. Each has one transaction,
// which is committed when the page has ended normally.
#pragma once

#include "db/transaction.hpp"
#include "runtime/collector.hpp"
#include "services/services.hpp"
#include "services/sql/slow_statements.hpp"

#include <memory>
#include <vector>

namespace heitml {

class Databases final : public RequestPart {
public:
    explicit Databases(Services& services) : services_(services) {}

    /// Where the page's statements go now.
    db::Transaction& current() {
        if (current_ == nullptr)
            current_ = &configured();
        return *current_;
    }
    /// With the migrations applied.
    db::Transaction& configured();
    /// On the configured database, but apart from the page's work.
    std::unique_ptr<db::Transaction> separate();
    /// A relative SQLite name counts from the data directory.
    void switchTo(db::Address address);
    /// As the configuration has it: the name is not yet a path.
    [[nodiscard]] db::Address configuredAddress() const;

    void leaveTry(std::size_t depth, bool hasFailed) override;
    void commit() override;
    void commitEarly();
    /// All but the configured one.
    void commitOthers();
    void rollBack();

    /// The last statement's SqlCollector, which waits for the next.
    std::unique_ptr<Collector> spareCollector;
    /// Filled only under the option `slowlog`.
    SlowStatements slowStatements;

private:
    [[nodiscard]] db::Address resolve(db::Address address) const;
    std::unique_ptr<db::Transaction> makeTransaction(db::Address address);
    db::Transaction& transactionFor(db::Address address);

    Services& services_;
    std::vector<std::unique_ptr<db::Transaction>> transactions_;
    db::Transaction* configured_ = nullptr;
    db::Transaction* current_ = nullptr;
};

} // namespace heitml
