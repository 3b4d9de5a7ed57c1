// Dates as programs exchange them: ISO 8601, and the forms of HTTP (RFC 9110) and mail (RFC 5322).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// What a text says of a time.
struct WrittenTime {
    std::int64_t wallTime = 0;
    /// Seconds east of UTC, if the text tells.
    std::optional<int> offset;
};

/// Nothing for any other text, and for a date that does not exist. A fraction of a second is dropped.
std::optional<WrittenTime> parseStandardTime(std::string_view text);

/// "+09", "+0900" or "+09:00".
std::optional<int> parseOffset(std::string_view text);
/// The same, "Z", "UTC", or one of the names that mail defines, such as "GMT" and "EST".
std::optional<int> parseZoneWord(std::string_view word);
/// With the separator between hours and minutes.
std::string offsetText(int offset, std::string_view separator);

} // namespace heitml
