// Waiting for a database server, no longer than the budget allows.
#pragma once

#include "support/budget.hpp"

namespace heitml::db {

/// The poll() events that happened; none when the time is up.
short waitForSocket(int socket, short events, const Budget& budget);
/// A server writes to an idle connection only to end it.
bool isQuiet(int socket);

} // namespace heitml::db
