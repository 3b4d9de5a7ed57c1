// Waiting for a database server, no longer than the budget allows.
#pragma once

#include "support/budget.hpp"

#include <chrono>

namespace heitml::db {

/// The poll() events that happened; none when the time is up.
short waitForSocket(int socket, short events, const Budget& budget);

/// Tells whether the server has ended a connection while it was idle.
class IdleWatch {
public:
    void start() { since_ = std::chrono::steady_clock::now(); }
    /// After a mere moment it does not look. A connection can end just after any look, so its user copes with that.
    [[nodiscard]] bool isStillOpen(int socket) const;

private:
    std::chrono::steady_clock::time_point since_;
};

} // namespace heitml::db
