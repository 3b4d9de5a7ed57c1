// What a request does about the option `migrations` before its first statement. As a rule nothing is to be applied, and
// finding that out opens no migration: it lists their folder, and on a new connection asks the database once.
#pragma once

#include "db/transaction.hpp"
#include "services/services.hpp"

#include <functional>
#include <memory>

namespace heitml {

/// `makeSeparate` gives another transaction on the same database, so that the files' settings do not reach the page.
void ensureMigrated(Services& services, db::Transaction& transaction,
                    const std::function<std::unique_ptr<db::Transaction>()>& makeSeparate);

} // namespace heitml
