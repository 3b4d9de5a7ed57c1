#include "services/jobs/schedules.hpp"

#include "services/jobs/enqueuing.hpp"
#include "services/jobs/job_table.hpp"
#include "session/database_store.hpp"
#include "support/digest.hpp"

#include <algorithm>
#include <limits>

namespace heitml {
namespace {

constexpr std::int64_t secondsPerMinute = 60;
constexpr std::size_t hoursPerDay = 24;

std::int64_t nextByPassingTime(const CronLine& line, const TimeZone& zone, std::int64_t after) {
    for (std::int64_t instant = (after / secondsPerMinute + 1) * secondsPerMinute;;) {
        const std::tm fields = zone.fieldsAt(instant);
        const bool isRightDay = line.hasDay(fields);
        if (isRightDay && line.minutes[static_cast<std::size_t>(fields.tm_min)])
            return instant;
        instant += isRightDay ? secondsPerMinute : secondsPerHour - fields.tm_min * secondsPerMinute;
    }
}

/// A skipped wall time may come after later ones, even of the next day, so the search begins a day early and ends a
/// day late.
std::int64_t nextByWallTime(const CronLine& line, const TimeZone& zone, std::int64_t after) {
    constexpr std::int64_t none = std::numeric_limits<std::int64_t>::max();
    std::int64_t earliest = none;
    std::int64_t lastDay = none;
    for (std::int64_t day = (after + zone.at(after).offset) / secondsPerDay - 1; day <= lastDay; ++day) {
        if (!line.hasDay(fieldsOf(day * secondsPerDay)))
            continue;
        for (std::size_t minute = 0; minute < hoursPerDay * 60; ++minute) {
            if (!line.hours[minute / 60] || !line.minutes[minute % 60])
                continue;
            const std::int64_t wallTime = day * secondsPerDay + static_cast<std::int64_t>(minute) * secondsPerMinute;
            if (const std::int64_t instant = zone.instantOf(wallTime); instant > after)
                earliest = std::min(earliest, instant);
        }
        if (earliest != none)
            lastDay = std::min(lastDay, day + 1);
    }
    return earliest;
}

JobTime nextTimeOf(Services& services, const CronLine& line, JobTime after) {
    const std::int64_t instant = after.time_since_epoch() / std::chrono::seconds(1);
    return JobTime(std::chrono::seconds(nextInstantOf(line, TimeZone::local(services), instant)));
}

/// Gives the schedule's next time.
JobTime startSchedule(Services& services, JobTable& table, const NamedSchedule& schedule) {
    const Config& config = services.config;
    // Other times make another row, so two releases that run side by side do not undo each other's.
    const Value id = table.text(
        digestOf(concat(config.site, "\n", schedule.name, "\n", schedule.line.times, "\n", config.timeZone)));
    const auto read = [&] { return table.database.query("select due, job from heitml_schedules where id = ?", {id}); };
    const JobTime now = jobTimeNow();
    Value rows = read();
    if (rows.asObject().size() == 0) {
        // The present minute counts, since cron starts `heitml work --once` just after it has begun.
        table.change(concat("insert into heitml_schedules (id, version, name, due, job) values (?, 1, ?, ?, '') ",
                            table.database.system() == db::System::Mysql ? "on duplicate key update version = version"
                                                                         : "on conflict do nothing"),
                     {id, table.text(schedule.name),
                      table.time(nextTimeOf(services, schedule.line, now - std::chrono::minutes(1)))});
        table.database.commit();
        rows = read();
    }
    if (rows.asObject().size() == 0)
        fail(concat("the table heitml_schedules does not keep the row of schedule.", schedule.name));
    const Object& row = rows.asObject()[0].asObject();
    if (const JobTime due = JobTable::timeIn(row[0]); due > now)
        return due;
    const JobTime next = nextTimeOf(services, schedule.line, now);
    const bool isOurs = table.change("update heitml_schedules set due = ? where id = ? and due = ?",
                                     {table.time(next), id, row[0]}) == 1;
    if (isOurs && !(row[1].isString() && table.hasten(row[1].asString().view()))) {
        const std::string path = normalPath(joinPath(services.request.documentRoot, schedule.line.file));
        Job job{std::string(Job::ofFile), pathForJob(services, path), concat("schedule.", schedule.name)};
        job.due = now;
        table.change("update heitml_schedules set job = ? where id = ?",
                     {table.text(table.insert(job, makeObject(services.heap))), id});
    }
    table.database.commit();
    return next;
}

} // namespace

std::int64_t nextInstantOf(const CronLine& line, const TimeZone& zone, std::int64_t after) {
    return line.hours.count() == hoursPerDay ? nextByPassingTime(line, zone, after) : nextByWallTime(line, zone, after);
}

std::vector<NamedSchedule> schedulesOf(const Config& config) {
    std::vector<NamedSchedule> schedules;
    for (const auto& line : config.schedules) {
        std::erase_if(schedules, [&](const NamedSchedule& earlier) { return earlier.name == line.first; });
        if (!line.second.empty())
            schedules.push_back({line.first, CronLine(line.second)});
    }
    return schedules;
}

JobTime startSchedules(Services& services) {
    JobTime next = JobTime::max();
    const std::vector<NamedSchedule> schedules = schedulesOf(services.config);
    if (schedules.empty())
        return next;
    JobTable table(services);
    if (!session::hasTable(table.database, "heitml_schedules"))
        table.makeTable("heitml_schedules", "id varchar(32) primary key, version integer not null, name text not null, "
                                            "due bigint not null, job varchar(16) not null");
    for (const NamedSchedule& schedule : schedules)
        next = std::min(next, startSchedule(services, table, schedule));
    return next;
}

} // namespace heitml
