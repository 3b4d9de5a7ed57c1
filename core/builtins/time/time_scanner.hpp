// Reads a time by a format. It takes the texts that C's strptime takes, which cannot stand in: that passes over ISO
// weeks and other conversions without a word, and never says that two of them disagree.
#pragma once

#include "builtins/time/time_zone.hpp"

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// What a format found in a text.
struct ScannedTime {
    std::int64_t wallTime = 0;
    /// From `%s`.
    std::optional<std::int64_t> instant;
    /// From `%z`, a `%Z` that names UTC, or a `Z` that ends the format.
    std::optional<int> offset;
    /// From `%Z`, or a `GMT` or `UTC` that ends the format.
    std::string zoneWord;
    /// Some part does not fit the others, such as the name of another day than the date's.
    bool contradictsItself = false;
    /// Digits are missing that the reading depends on, as in the year `26`, or in `130` for `%H%M`.
    bool isAbridged = false;
};

/// Why the format cannot give a right time for any text. Empty if it can.
std::string faultOfTimeFormat(std::string_view format);

/// Nothing on a mismatch, and for a date that does not exist. The zone is that in which the rest of a text with `%s` is
/// meant, unless it has its own. The result points into the text or the format.
std::optional<ScannedTime> scanTime(std::string_view text, std::string_view format, const TimeZone& zone);

} // namespace heitml
