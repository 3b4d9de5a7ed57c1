#include "builtins/time/calendar.hpp"

#include <absl/time/civil_time.h>

namespace heitml {
namespace {

/// The first week of a year is the one with 4 January.
std::int64_t startOfFirstWeek(int year) {
    return midnightOf(year, 1, 4 - (fieldsOf(midnightOf(year, 1, 4)).tm_wday + 6) % 7);
}

} // namespace

std::int64_t wallTimeOf(std::tm fields) {
    return timegm(&fields);
}

std::tm fieldsOf(std::int64_t wallTime) {
    const std::time_t seconds = wallTime;
    std::tm fields{};
    gmtime_r(&seconds, &fields);
    return fields;
}

int daysInMonth(std::int64_t year, int month) {
    return (absl::CivilDay(year, month + 1, 1) - 1).day();
}

std::int64_t midnightOf(int year, int month, int day) {
    std::tm fields{};
    fields.tm_year = year - firstYearOfC;
    fields.tm_mon = month - 1;
    fields.tm_mday = day;
    return wallTimeOf(fields);
}

std::optional<std::int64_t> dateInMonth(int year, int month, int day) {
    const bool exists = month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
    return exists ? std::optional(midnightOf(year, month, day)) : std::nullopt;
}

std::optional<std::int64_t> dateInYear(int year, int day) {
    const std::int64_t date = midnightOf(year, 1, day);
    return day >= 1 && date < midnightOf(year + 1, 1, 1) ? std::optional(date) : std::nullopt;
}

std::optional<std::int64_t> dateInIsoWeek(int year, int week, int day) {
    const std::int64_t date = startOfFirstWeek(year) + std::int64_t{(week - 1) * 7 + day - 1} * secondsPerDay;
    return week >= 1 && date < startOfFirstWeek(year + 1) ? std::optional(date) : std::nullopt;
}

} // namespace heitml
