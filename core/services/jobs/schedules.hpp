// Turns the lines `schedule.NAME` into jobs. The table `heitml_schedules` has the next time of each, and the worker
// that moves it on adds the job in the same transaction, so each time gives one job however many machines look.
//
// Times that were missed give one job together. While a schedule's last job is still waiting or running it gets no
// second: the one that waits is made due.
#pragma once

#include "builtins/time/time_zone.hpp"
#include "services/jobs/job.hpp"
#include "services/services.hpp"
#include "support/cron.hpp"

#include <cstdint>
#include <string>
#include <vector>

namespace heitml {

/// The first instant after that one. A schedule for every hour goes by the time that passes. Any other runs once for
/// each of its wall times: one that the clocks skip as if they had not been changed yet, and one that they repeat at
/// its first.
std::int64_t nextInstantOf(const CronLine& line, const TimeZone& zone, std::int64_t after);

struct NamedSchedule {
    std::string name;
    CronLine line;
};
std::vector<NamedSchedule> schedulesOf(const Config& config);

/// Adds the jobs whose time has come, commits, and gives the time of the next.
JobTime startSchedules(Services& services);

} // namespace heitml
