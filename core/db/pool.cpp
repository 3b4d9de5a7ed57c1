#include "db/pool.hpp"

#include <algorithm>

namespace heitml::db {
namespace {

using Clock = std::chrono::steady_clock;

/// No failure tells a request that only reads of a switch or a restore, so it asks, though too seldom to cost much.
bool passesReview(Connection& connection, Clock::time_point now) {
    if (now - connection.reviewedAt < std::chrono::seconds(1))
        return true;
    connection.reviewedAt = now;
    connection.migratedBy.clear();
    try {
        return !connection.isReadOnly();
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
        return false;
    }
}

} // namespace

std::unique_ptr<Connection> Pool::take(const Address& address, Budget& budget) {
    const Clock::time_point now = Clock::now();
    std::erase_if(idle_, [&](const auto& entry) {
        // SQLite cannot change a file's journal while a connection with the old one is open.
        return now - entry.second->openedAt >= entry.first.maxAge ||
               (entry.first.journal != address.journal && entry.first.name == address.name);
    });
    const auto found = std::ranges::find_if(idle_, [&](const auto& entry) { return entry.first == address; });
    if (found == idle_.end())
        return nullptr;
    std::unique_ptr<Connection> connection = std::move(found->second);
    idle_.erase(found);
    connection->budget = &budget;
    return connection->resume() && passesReview(*connection, now) ? std::move(connection) : nullptr;
}

void Pool::giveBack(Address address, std::unique_ptr<Connection> connection) noexcept {
    constexpr std::size_t mostIdle = 8;
    Budget budget = cleanupBudget();
    connection->budget = &budget;
    try {
        if (connection->isInDoubt)
            dropAll(address);
        if (connection->state() == Connection::State::Broken)
            return;
        connection->rollBack();
        // The reset also gives up the request's locks, which closing would do only when the server comes to it.
        if (!connection->suspend() || connection->isInDoubt || address.maxAge.count() == 0)
            return;
        connection->budget = nullptr;
        connection->violation.reset();
        // With one for each address, what one request finds out holds for the next.
        std::erase_if(idle_, [&](const auto& entry) { return entry.first == address; });
        if (idle_.size() == mostIdle)
            idle_.erase(idle_.begin());
        idle_.emplace_back(std::move(address), std::move(connection));
    } catch (const std::exception&) {
        connection.reset(); // Closing rolls back too.
    }
}

void Pool::dropAll(const Address& address) {
    std::erase_if(idle_, [&](const auto& entry) {
        const Address& other = entry.first;
        return other.system == address.system && other.host == address.host && other.port == address.port &&
               other.name == address.name;
    });
}

} // namespace heitml::db
