// C's strftime and strptime, with the conversions that would ask the process's own zone taken out of their hands.
#pragma once

#include "builtins/time/time_zone.hpp"
#include "support/budget.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// Nothing when a width in the format is huge. The format has no NUL.
std::optional<std::string> formatWallTime(Budget& budget, std::string_view format, std::int64_t wallTime,
                                          const ClockSetting& setting);

/// Whether its own text says so, as that of `%FT%TZ` or `%T GMT` does.
bool claimsUtc(std::string_view format);

/// What a format found in a text.
struct ScannedTime {
    std::int64_t wallTime = 0;
    /// From `%s`, which makes the wall time meaningless.
    std::optional<std::int64_t> instant;
    /// From `%z`, a `%Z` that names UTC, or a `Z` that ends the format.
    std::optional<int> offset;
    /// From `%Z`, or a `GMT` or `UTC` that ends the format.
    std::string zoneWord;
};

/// Nothing on a mismatch, and for a date that does not exist. The format has no NUL.
std::optional<ScannedTime> scanTime(std::string_view text, std::string_view format);

} // namespace heitml
