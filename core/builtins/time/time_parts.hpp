// The parts of a time that a text names, such as its month or its week, and the wall time that they make together.
// Some parts make the time, and every other one is checked against it, so that none is ignored.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml {

enum class TimePart : std::uint8_t {
    Year,
    Century,
    ShortYear,
    Month,
    Day,
    DayOfYear,
    /// From Sunday, which is 0.
    Weekday,
    /// Week 1 starts on the year's first Sunday or Monday, and the days before that are week 0.
    SundayWeek,
    MondayWeek,
    IsoYear,
    ShortIsoYear,
    IsoWeek,
    Hour,
    /// From 1 to 12.
    ClockHour,
    /// 0 for AM, and 1 for PM.
    HalfOfDay,
    Minute,
    Second,
};

class TimeParts {
public:
    /// Of a part that is given twice, the last value counts.
    void set(TimePart part, int value);

    /// Nothing for a date that does not exist. What is missing is that of 1 January 1970 at midnight.
    [[nodiscard]] std::optional<std::int64_t> wallTime() const;
    /// Whether every value that was set is true of that time.
    [[nodiscard]] bool fit(std::int64_t wallTime) const;
    /// Why these parts make no time, whatever their values are. Empty if they do.
    [[nodiscard]] std::string_view lack() const;

private:
    static constexpr std::size_t count = static_cast<std::size_t>(TimePart::Second) + 1;

    [[nodiscard]] std::optional<int> get(TimePart part) const { return values_[static_cast<std::size_t>(part)]; }
    [[nodiscard]] bool has(TimePart part) const { return get(part).has_value(); }
    [[nodiscard]] std::optional<int> yearFrom(TimePart whole, TimePart lastDigits) const;
    [[nodiscard]] std::optional<std::int64_t> date() const;
    [[nodiscard]] std::optional<std::int64_t> dateInWeek(int year, int week, int firstWeekday) const;
    [[nodiscard]] int hour() const;

    std::array<std::optional<int>, count> values_;
    bool hasTwoValuesForAPart_ = false;
};

} // namespace heitml
