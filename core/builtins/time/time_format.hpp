// The conversions in a time's format, and C's strftime with those that would ask the process's own zone taken out of
// its hands.
#pragma once

#include "builtins/time/time_zone.hpp"
#include "support/budget.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// Such as `%s` or `%-10d`.
struct Conversion {
    std::size_t start = 0;
    std::size_t end = 0;
    std::string_view flags;
    std::size_t width = 0;
    /// As in `%:z`.
    bool hasColon = false;
    /// NUL when the format ends before it.
    char letter = '\0';
};

/// The first one at or after `from`.
std::optional<Conversion> findConversion(std::string_view format, std::size_t from);

/// Fails when a width is past the limit. The format has no NUL.
std::string formatWallTime(Budget& budget, std::string_view format, std::int64_t wallTime, const ClockSetting& setting);

/// "Z", "GMT" or "UTC" if the format's own text ends with that after a time of day, as `%FT%TZ` does. Else empty.
std::string_view utcLabelOf(std::string_view format);

} // namespace heitml
