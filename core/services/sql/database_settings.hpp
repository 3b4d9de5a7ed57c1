// What a page can ask and change about its database, without opening it.
#pragma once

#include "db/system.hpp"
#include "services/services.hpp"

#include <cstdint>
#include <string_view>

namespace heitml {

class DatabaseSettings final : public RequestPart {
public:
    explicit DatabaseSettings(Services& services) : system(db::systemNamed(services.config.dbSys)) {}

    /// SQLITE, POSTGRES or MYSQL.
    [[nodiscard]] std::string_view systemName() const { return db::nameOf(system); }

    /// The system that the page's statements go to now.
    db::System system;
    /// `SrvMax`: the most rows that a query gives.
    std::int32_t maxRows = 200;
    /// `SrvMaxNest`: the deepest nesting of queries.
    std::int32_t maxNesting = 5;
};

} // namespace heitml
