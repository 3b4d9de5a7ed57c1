#include "support/cron.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>

namespace heitml {
namespace {

struct CronFieldRule {
    std::string_view title;
    std::size_t least;
    std::size_t most;
    /// Of three letters each, from `least` on.
    std::string_view names{};
};

constexpr auto cronFieldRules = std::to_array<CronFieldRule>({{"minute", 0, 59},
                                                              {"hour", 0, 23},
                                                              {"day", 1, 31},
                                                              {"month", 1, 12, "janfebmaraprmayjunjulaugsepoctnovdec"},
                                                              {"weekday", 0, 7, "sunmontuewedthufrisat"}});

std::optional<std::size_t> cronNumber(std::string_view text, const CronFieldRule& rule) {
    for (std::size_t start = 0; start < rule.names.size(); start += 3)
        if (equalsIgnoringCase(text, rule.names.substr(start, 3)))
            return rule.least + start / 3;
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    const bool isRight = error == std::errc() && end == text.end() && number >= rule.least && number <= rule.most;
    return isRight ? std::optional(number) : std::nullopt;
}

/// One of `*`, `N`, `N-M`, `*/STEP` and `N-M/STEP`.
bool addCronRange(CronLine::Field& field, std::string_view item, const CronFieldRule& rule) {
    const std::string_view range = item.substr(0, item.find('/'));
    const std::size_t dash = range.find('-');
    const bool isAll = range == "*";
    const auto first = isAll ? rule.least : cronNumber(range.substr(0, dash), rule);
    auto last = isAll ? rule.most : cronNumber(range.substr(dash + 1), rule);
    const auto step = range == item ? 1 : cronNumber(item.substr(range.size() + 1), {"", 1, rule.most});
    if (!first || !last || !step || (range != item && !isAll && dash == std::string_view::npos))
        return false;
    if (*first > 0 && *last == 0 && !rule.names.empty())
        last = rule.most; // A range of weekdays may end on Sunday.
    for (std::size_t number = *first; number <= *last; number += *step)
        field.set(number);
    return *first <= *last;
}

CronLine::Field readCronField(std::string_view text, const CronFieldRule& rule) {
    CronLine::Field field;
    for (std::size_t start = 0, end = 0; end < text.size(); start = end + 1) {
        end = std::min(text.find(',', start), text.size());
        if (!addCronRange(field, text.substr(start, end - start), rule))
            fail(concat("the schedule's ", rule.title, " must be *, a number from ", rule.least, " to ", rule.most,
                        ", a range such as 2-5 or */2, or a list of those, not ", quote(text)));
    }
    return field;
}

bool hasRealDate(const CronLine& line) {
    constexpr auto longest = std::to_array<std::size_t>({31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31});
    for (std::size_t month = 1; month <= longest.size(); ++month)
        for (std::size_t day = 1; day <= longest[month - 1]; ++day)
            if (line.months[month] && line.days[day])
                return true;
    return false;
}

} // namespace

CronLine::CronLine(std::string_view line) {
    std::array<std::string_view, cronFieldRules.size()> words;
    for (std::string_view& word : words) {
        line = trimSpace(line);
        word = line.substr(0, line.find_first_of(" \t"));
        line.remove_prefix(word.size());
        times += concat(times.empty() ? "" : " ", word);
    }
    file = trimSpace(line);
    if (file.empty())
        fail("a schedule needs a minute, an hour, a day, a month, a weekday and a file",
             "as in: schedule.nightly = \"15 3 * * * jobs/nightly.heitml\"");
    for (std::size_t index = 0; Field* const field : {&minutes, &hours, &days, &months, &weekdays}) {
        *field = readCronField(words[index], cronFieldRules[index]);
        ++index;
    }
    weekdays[0] = weekdays[0] || weekdays[7];
    takesEitherDay = !words[2].starts_with('*') && !words[4].starts_with('*');
    if (!takesEitherDay && !hasRealDate(*this))
        fail(concat("the schedule would never run: the month ", words[3], " has no day ", words[2]));
}

bool CronLine::hasDay(const std::tm& day) const {
    const bool fitsDate = days[static_cast<std::size_t>(day.tm_mday)];
    const bool fitsWeekday = weekdays[static_cast<std::size_t>(day.tm_wday)];
    return months[static_cast<std::size_t>(day.tm_mon) + 1] &&
           (takesEitherDay ? fitsDate || fitsWeekday : fitsDate && fitsWeekday);
}

} // namespace heitml
