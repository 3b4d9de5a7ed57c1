#include "db/pool.hpp"

#include <algorithm>

namespace heitml::db {

std::unique_ptr<Connection> Pool::take(const Address& address, Budget& budget) {
    // SQLite cannot change a file's journal while a connection with the old one is open.
    std::erase_if(idle_, [&](const auto& entry) {
        return entry.first.journal != address.journal && entry.first.name == address.name;
    });
    for (;;) {
        const auto found =
            std::find_if(idle_.begin(), idle_.end(), [&](const auto& entry) { return entry.first == address; });
        if (found == idle_.end())
            return nullptr;
        std::unique_ptr<Connection> connection = std::move(found->second);
        idle_.erase(found);
        connection->budget = &budget;
        if (connection->resume())
            return connection;
    }
}

void Pool::giveBack(Address address, std::unique_ptr<Connection> connection) noexcept {
    constexpr std::size_t mostIdle = 8;
    Budget budget = cleanupBudget();
    connection->budget = &budget;
    try {
        if (connection->state() == Connection::State::Broken)
            return;
        connection->rollBack();
        if (!connection->suspend())
            return;
        connection->budget = nullptr;
        connection->violation.reset();
        if (idle_.size() == mostIdle)
            idle_.erase(idle_.begin());
        idle_.emplace_back(std::move(address), std::move(connection));
    } catch (const std::exception&) {
        connection.reset(); // Closing rolls back too.
    }
}

} // namespace heitml::db
