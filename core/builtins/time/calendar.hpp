// The Gregorian calendar, without zones. A wall time is the Unix time at which a clock in UTC shows that date and time.
#pragma once

#include <array>
#include <cstdint>
#include <ctime>
#include <optional>
#include <string_view>

namespace heitml {

inline constexpr int secondsPerHour = 3600;
inline constexpr int secondsPerDay = 24 * secondsPerHour;
/// What `tm_year` counts from.
inline constexpr int firstYearOfC = 1900;
/// In seconds from 1970. About 30 million years, so that every year fits a `tm`.
inline constexpr std::int64_t furthestTime = 1'000'000'000'000'000;

inline constexpr auto monthNames =
    std::to_array<std::string_view>({"January", "February", "March", "April", "May", "June", "July", "August",
                                     "September", "October", "November", "December"});
inline constexpr auto dayNames =
    std::to_array<std::string_view>({"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"});

std::tm fieldsOf(std::int64_t wallTime);
int daysInMonth(std::int64_t year, int month);

// In these two, a value outside its range carries over.
std::int64_t wallTimeOf(std::tm fields);
std::int64_t midnightOf(int year, int month, int day);

// The midnight that starts a day, or nothing if there is no such day. All count from 1, and an ISO week from Monday.
std::optional<std::int64_t> dateInMonth(int year, int month, int day);
std::optional<std::int64_t> dateInYear(int year, int day);
std::optional<std::int64_t> dateInIsoWeek(int year, int week, int day);

} // namespace heitml
