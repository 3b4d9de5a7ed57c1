// What the functions on seconds and those on a `tm` both take and give.
#pragma once

#include "builtins/time/time_scanner.hpp"
#include "builtins/time/time_zone.hpp"
#include "runtime/builtin.hpp"

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml {

/// Without its fraction.
std::int64_t secondsArgument(const Call& call, std::size_t index);
std::string_view formatArgument(const Call& call, std::size_t index);
TimeZone localZone(const Call& call);
/// The local one if it is left out.
TimeZone zoneArgument(const Call& call, std::size_t index);

Value makeFormatted(const Call& call, std::size_t formatIndex, std::int64_t wallTime, const ClockSetting& setting);
/// Reads the first argument by the format in the second.
std::optional<ScannedTime> scanArguments(const Call& call, const TimeZone& zone);

} // namespace heitml
