// Gathers the SQL of <dbquery> or <dbupdate>. A printed value is bound, or escaped when it stands inside quotes.
#pragma once

#include "db/transaction.hpp"
#include "services/code_collector.hpp"
#include "services/services.hpp"
#include "services/sql/databases.hpp"

#include <vector>

namespace heitml {

class SqlCollector : public CodeCollector {
public:
    explicit SqlCollector(Services& theServices);

protected:
    db::Outcome run(db::Rows& rows);

    Services& services;
    Databases& databases;

private:
    void printData(const Value& value) final;
    void printNumber(const Value& text) final;
    void printName(const String& name) final;
    void restartAt(std::size_t size) final;
    bool isInQuotes();

    db::Transaction& transaction_;
    db::Dialect dialect_;
    db::SqlTracker tracker_;
    std::vector<db::Binding> bindings_;
    Reservation memory_;
    /// Most SQL has no quotes or comments before its last value, and the tracker need not read it.
    bool isTracked_ = false;
    bool hasEscapedValues_ = false;
};

} // namespace heitml
