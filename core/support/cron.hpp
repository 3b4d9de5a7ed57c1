// A schedule as the option `schedule.NAME` gives it: the five fields of a crontab, and then a file.
#pragma once

#include <bitset>
#include <ctime>
#include <string>
#include <string_view>

namespace heitml {

struct CronLine {
    /// Fails, naming the field, on anything else, and on a date that never comes.
    explicit CronLine(std::string_view line);

    /// As in cron, a day needs to fit only one of the two fields for days if neither starts with `*`.
    [[nodiscard]] bool hasDay(const std::tm& day) const;

    /// Each is indexed by the number as it is written. Sunday is 0.
    using Field = std::bitset<60>;
    Field minutes, hours, days, months, weekdays;
    bool takesEitherDay = false;
    /// The five fields, with single blanks between them.
    std::string times;
    std::string file;
};

} // namespace heitml
