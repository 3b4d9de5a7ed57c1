#include "builtins/time/time_parts.hpp"

#include "builtins/time/calendar.hpp"

#include <ctime>

namespace heitml {
namespace {

constexpr int sunday = 0;
constexpr int monday = 1;

int daysSince(int firstWeekday, int weekday) {
    return (weekday - firstWeekday + 7) % 7;
}

int partOf(TimePart part, std::int64_t wallTime) {
    const std::tm time = fieldsOf(wallTime);
    const int year = time.tm_year + firstYearOfC;
    // An ISO week belongs to the year that its Thursday is in.
    const auto thursday = [&] {
        return fieldsOf(wallTime + std::int64_t{3 - daysSince(monday, time.tm_wday)} * secondsPerDay);
    };
    switch (part) {
    case TimePart::Year:
        return year;
    case TimePart::Century:
        return year / 100;
    case TimePart::ShortYear:
        return year % 100;
    case TimePart::Month:
        return time.tm_mon + 1;
    case TimePart::Day:
        return time.tm_mday;
    case TimePart::DayOfYear:
        return time.tm_yday + 1;
    case TimePart::Weekday:
        return time.tm_wday;
    case TimePart::SundayWeek:
        return (time.tm_yday + 7 - daysSince(sunday, time.tm_wday)) / 7;
    case TimePart::MondayWeek:
        return (time.tm_yday + 7 - daysSince(monday, time.tm_wday)) / 7;
    case TimePart::IsoYear:
        return thursday().tm_year + firstYearOfC;
    case TimePart::ShortIsoYear:
        return (thursday().tm_year + firstYearOfC) % 100;
    case TimePart::IsoWeek:
        return thursday().tm_yday / 7 + 1;
    case TimePart::Hour:
        return time.tm_hour;
    case TimePart::ClockHour:
        return (time.tm_hour + 11) % 12 + 1;
    case TimePart::HalfOfDay:
        return time.tm_hour / 12;
    case TimePart::Minute:
        return time.tm_min;
    case TimePart::Second:
        break;
    }
    return time.tm_sec;
}

} // namespace

void TimeParts::set(TimePart part, int value) {
    hasTwoValuesForAPart_ = hasTwoValuesForAPart_ || get(part).value_or(value) != value;
    values_[static_cast<std::size_t>(part)] = value;
}

std::optional<int> TimeParts::yearFrom(TimePart whole, TimePart lastDigits) const {
    const std::optional<int> century = get(TimePart::Century);
    const std::optional<int> digits = get(lastDigits);
    if (has(whole) || (!century && !digits))
        return get(whole);
    constexpr int firstOf1900s = 69; // As POSIX has it.
    return century.value_or(digits < firstOf1900s ? 20 : 19) * 100 + digits.value_or(0);
}

std::optional<std::int64_t> TimeParts::dateInWeek(int year, int week, int firstWeekday) const {
    const int firstDayOfWeekOne = 1 + daysSince(fieldsOf(midnightOf(year, 1, 1)).tm_wday, firstWeekday);
    const int start = firstDayOfWeekOne + 7 * (week - 1);
    if (const std::optional<int> weekday = get(TimePart::Weekday))
        return dateInYear(year, start + daysSince(firstWeekday, *weekday));
    return dateInYear(year, week == 0 && firstDayOfWeekOne > 1 ? 1 : start);
}

std::optional<std::int64_t> TimeParts::date() const {
    const int year = yearFrom(TimePart::Year, TimePart::ShortYear).value_or(1970);
    if (!has(TimePart::Month) || !has(TimePart::Day)) {
        if (const std::optional<int> day = get(TimePart::DayOfYear))
            return dateInYear(year, *day);
        if (const std::optional<int> week = get(TimePart::IsoWeek))
            return dateInIsoWeek(yearFrom(TimePart::IsoYear, TimePart::ShortIsoYear).value_or(year), *week,
                                 daysSince(monday, get(TimePart::Weekday).value_or(monday)) + 1);
        if (const std::optional<int> week = get(TimePart::MondayWeek))
            return dateInWeek(year, *week, monday);
        if (const std::optional<int> week = get(TimePart::SundayWeek))
            return dateInWeek(year, *week, sunday);
    }
    return dateInMonth(year, get(TimePart::Month).value_or(1), get(TimePart::Day).value_or(1));
}

int TimeParts::hour() const {
    if (const std::optional<int> hour = get(TimePart::Hour))
        return *hour;
    return get(TimePart::ClockHour).value_or(0) % 12 + 12 * get(TimePart::HalfOfDay).value_or(0);
}

std::optional<std::int64_t> TimeParts::wallTime() const {
    const std::optional<std::int64_t> midnight = date();
    if (!midnight)
        return std::nullopt;
    const int clock = (hour() * 60 + get(TimePart::Minute).value_or(0)) * 60 + get(TimePart::Second).value_or(0);
    return *midnight + clock;
}

bool TimeParts::fit(std::int64_t wallTime) const {
    // A leap second counts as the one after it, but is named by the minute before.
    const int leap = get(TimePart::Second) == 60 ? 1 : 0;
    for (std::size_t index = 0; index < count; ++index) {
        const auto part = static_cast<TimePart>(index);
        if (has(part) && get(part) != partOf(part, wallTime - leap) + (part == TimePart::Second ? leap : 0))
            return false;
    }
    return !hasTwoValuesForAPart_;
}

std::string_view TimeParts::lack() const {
    using enum TimePart;
    const auto hasAny = [&](auto... parts) { return (has(parts) || ...); };
    const bool hasYear = hasAny(Year, ShortYear);
    const bool hasIsoYear = hasAny(IsoYear, ShortIsoYear);
    const bool hasWholeDate = hasYear && (has(DayOfYear) || (has(Month) && has(Day)));
    const bool hasWeek = hasAny(SundayWeek, MondayWeek, IsoWeek);
    const bool hasHour = hasAny(Hour, ClockHour);
    if (has(Century) && !hasYear && !hasIsoYear)
        return "a century (%C) needs the year in it (%y)";
    if (!hasWholeDate && has(IsoWeek) != hasIsoYear)
        return "an ISO week (%V) and its year (%G, not %Y) need each other";
    if (!hasYear && !has(IsoWeek) && hasWeek)
        return "a week (%U or %W) needs its year (%Y)";
    if (!hasWholeDate && !hasWeek && has(Weekday))
        return "a day of the week needs a week, or a whole date";
    if (hasYear && has(Day) && !hasAny(Month, DayOfYear) && !hasWeek)
        return "a year and a day need a month (%m; %M is the minute)";
    if (has(ClockHour) && !hasAny(Hour, HalfOfDay))
        return "an hour from 1 to 12 (%I) needs AM or PM (%p)";
    if (has(HalfOfDay) && !hasHour)
        return "AM or PM (%p) needs an hour (%I)";
    if (hasHour && has(Second) && !has(Minute))
        return "an hour and a second need a minute (%M; %m is the month)";
    return {};
}

} // namespace heitml
