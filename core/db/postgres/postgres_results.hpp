// Reads what PostgreSQL answers to one statement.
#pragma once

#include "db/postgres/postgres_link.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace heitml::db {

struct PostgresAnswer {
    Outcome outcome;
    /// Null when the statement succeeded.
    PostgresLink::Result error;
    /// About how much memory libpq needs to hold all rows at once.
    std::size_t bytes = 0;
    /// The columns of type numeric that come from no table.
    std::vector<std::uint32_t> computedDecimals{};
};

/// Row by row, those past the limit take no memory. All at once is quicker, but gives up the connection when the result
/// turns out large.
PostgresAnswer receiveAnswer(PostgresLink& link, const Statement& statement, Rows& rows, bool isRowByRow);

/// Nothing when the error is not about a row's values.
std::optional<Violation> violationOf(const PostgresLink& link, const PostgresLink::Result& error);

} // namespace heitml::db
