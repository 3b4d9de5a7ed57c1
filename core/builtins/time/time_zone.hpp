// The step between an instant, which is Unix time, and the wall time that a zone's clocks show then.
#pragma once

#include "builtins/time/calendar.hpp"
#include "runtime/host.hpp"

#include <cstdint>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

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
