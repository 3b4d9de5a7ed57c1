// What a page can ask and change about its database, without opening it.
#pragma once

#include "services/services.hpp"
#include "support/database_system.hpp"

#include <cstdint>
#include <limits>
#include <string_view>

namespace heitml {

class DatabaseSettings final : public RequestPart {
public:
    explicit DatabaseSettings(Services& services)
        : system(db::systemNamed(services.config.dbSys)),
          maxRows(services.heap.rules.unlimitedRows ? std::numeric_limits<std::int32_t>::max() : 200) {}

    /// SQLITE, POSTGRES or MYSQL.
    [[nodiscard]] std::string_view systemName() const { return db::nameOf(system); }

    /// The system that the page's statements go to now.
    db::System system;
    /// `SrvMax`: the most rows that a query gives.
    std::int32_t maxRows;
    /// `SrvMaxNest`: the deepest nesting of queries.
    std::int32_t maxNesting = 5;
};

} // namespace heitml
