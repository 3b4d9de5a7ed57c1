// Why a database refused a row, in the same terms on every system, so that a form can say it at the right field.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

struct Violation {
    /// `unique`, `foreign`, `null`, `check`, `value` for one that does not fit its type, or `character` for text that
    /// its column's encoding lacks.
    std::string_view kind;
    /// As far as the system tells them.
    std::string constraint{};
    std::vector<std::string> columns{};
};

} // namespace heitml::db
