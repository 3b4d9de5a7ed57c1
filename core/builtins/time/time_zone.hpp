// The step between an instant and what a clock on the wall shows. Both are counted in seconds: an instant as Unix time,
// and a wall time as the Unix time at which a clock in UTC shows the same.
#pragma once

#include "runtime/host.hpp"

#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

inline constexpr int secondsPerHour = 3600;
inline constexpr int secondsPerDay = 24 * secondsPerHour;
/// What `tm_year` counts from.
inline constexpr int firstYearOfC = 1900;

/// Fields outside their range carry over.
std::int64_t wallTimeOf(std::tm fields);
std::tm fieldsOf(std::int64_t wallTime);
int daysInMonth(std::int64_t year, int month);

/// How a zone's clocks are set at some instant.
struct ClockSetting {
    /// Seconds east of UTC.
    int offset = 0;
    bool isDaylightSaving = false;
    std::string abbreviation;
};

class TimeZone {
public:
    struct Rules;

    static TimeZone fixed(int offset) { return {nullptr, offset}; }
    /// Takes an IANA name, or an offset such as "+09:00". Fails on anything else.
    static TimeZone named(Host& host, std::string_view name);
    /// That of the option `timezone`, or else the system's.
    static TimeZone local(Host& host);

    [[nodiscard]] ClockSetting at(std::int64_t instant) const;
    [[nodiscard]] std::tm fieldsAt(std::int64_t instant) const;
    /// The setting by which a wall time is read. One that is skipped or repeated takes the setting from before the
    /// change, unless `daylightSaving` (as C's `tm_isdst`) fits only the later one.
    [[nodiscard]] ClockSetting settingFor(std::int64_t wallTime, int daylightSaving = -1) const;
    [[nodiscard]] std::int64_t instantOf(std::int64_t wallTime) const { return wallTime - settingFor(wallTime).offset; }
    /// As C's mktime(), which believes `tm_isdst` even in the wrong season.
    [[nodiscard]] std::int64_t makeTime(std::tm fields) const;

private:
    TimeZone(const Rules* rules, std::optional<int> offset) : rules_(rules), offset_(offset) {}

    // With neither it is the system's zone, which the C library reads, since TZ may hold a rule and not a name.
    const Rules* rules_;
    std::optional<int> offset_;
};

} // namespace heitml
