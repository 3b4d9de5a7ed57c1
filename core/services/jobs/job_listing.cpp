#include "services/jobs/job_listing.hpp"

#include "services/jobs/job_table.hpp"
#include "services/jobs/schedules.hpp"
#include "support/unicode.hpp"

#include <array>
#include <ctime>

namespace heitml {
namespace {

std::string wallClockAt(const TimeZone& zone, std::int64_t instant) {
    const std::tm fields = zone.fieldsAt(instant);
    std::array<char, 40> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%Y-%m-%d %H:%M:%S", &fields)};
}

std::string linesOfJob(const Job& job, const TimeZone& zone, const Config& config) {
    const JobTime time = job.state == Job::waiting ? job.due : job.created;
    std::string line = concat(job.id, "  ", job.state, job.state == Job::failed ? "   " : "  ",
                              wallClockAt(zone, time.time_since_epoch() / std::chrono::seconds(1)), "  ", job.name(),
                              "  from ", job.origin);
    if (!job.site.empty() && job.site != config.site)
        line += concat(" of the site ", job.site);
    if (job.tries > 0)
        line += concat(", ", job.tries, job.tries == 1 ? " try" : " tries");
    const std::string error = job.error.substr(0, job.error.find('\n'));
    return concat(printable(line), error.empty() ? "" : "\n    ", printable(error), "\n");
}

} // namespace

std::string listJobs(Services& services) {
    constexpr std::int64_t mostOfAState = 1000;
    const TimeZone zone = TimeZone::local(services);
    std::string text;
    for (const auto& [name, line] : schedulesOf(services.config))
        text += printable(concat("schedule.", name, "  next at ",
                                 wallClockAt(zone, nextInstantOf(line, zone, std::time(nullptr))))) +
                "\n";
    JobTable table(services);
    std::string totals;
    for (const std::string_view state : {Job::running, Job::waiting, Job::failed}) {
        std::int64_t count = 0;
        for (const Job& job : table.list(state, mostOfAState)) {
            text += linesOfJob(job, zone, services.config);
            ++count;
        }
        // Workers go on meanwhile, so a second query would contradict the lines above.
        if (count == mostOfAState)
            count = std::max(count, table.count(state));
        totals += concat(totals.empty() ? "" : ", ", count, " ", state,
                         count > mostOfAState ? concat(" (", mostOfAState, " are shown)") : "");
    }
    return concat(text, totals, "\n");
}

} // namespace heitml
