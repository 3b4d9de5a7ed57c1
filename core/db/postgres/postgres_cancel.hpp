#pragma once

#include "db/postgres/postgres_link.hpp"

namespace heitml::db {

/// Asks the server, by the cancel protocol, to stop the connection's statement. Gives up after a moment.
void cancelStatement(const Libpq& client, PGconn* connection) noexcept;

} // namespace heitml::db
