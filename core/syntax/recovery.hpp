// Where a statement ends that may be unfinished or wrong.
#pragma once

#include "support/rules.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace heitml {

struct StatementEnd {
    /// Of the `;` or `>`, or of what cuts the statement short.
    std::size_t offset = 0;
    /// Where the source goes on.
    std::size_t next = 0;
    bool isTextNext = false;
    /// Another tag starts before this one has ended.
    bool isCutShort = false;
};

enum class Soundness : std::uint8_t {
    Presumed,
    /// Its quotes and brackets may lack their partners, so they hold only up to the end of their line.
    Broken,
};

StatementEnd findStatementEnd(std::string_view text, std::size_t start, Soundness soundness, const Rules& rules);

} // namespace heitml
