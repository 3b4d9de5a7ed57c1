// Sessions in the table `heitml_sessions` of the site's database, so that any number of web servers can share them.
// A record is written in the page's own transaction: the session and the page's rows are saved together or not at all.
#pragma once

#include "db/transaction.hpp"
#include "session/store.hpp"

#include <functional>
#include <memory>
#include <string>

namespace heitml::session {

struct DatabaseAccess {
    /// The page's transaction, which is committed between prepare() and publish(), and outlives the store.
    db::Transaction& transaction;
    /// Makes another on the same database.
    std::function<std::unique_ptr<db::Transaction>()> makeSeparate;
    std::string_view table = "heitml_sessions";
};

std::unique_ptr<Store> makeDatabaseStore(Heap& heap, DatabaseAccess access, std::string site, Timeouts timeouts,
                                         Ids ids = Ids::Fresh);

/// For the engine's own tables. Asks the catalogue, since a statement that fails would spoil the page's transaction.
bool hasTable(db::Transaction& database, std::string_view name);

} // namespace heitml::session
