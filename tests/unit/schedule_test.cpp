// When schedules run: known cases, and a model that watches the clock minute by minute.
#include "catch.hpp"
#include "services/jobs/schedules.hpp"

#include <array>
#include <ctime>
#include <random>
#include <string>
#include <tuple>
#include <vector>

namespace heitml::test {
namespace {

/// Zones are looked up through a host.
class ZoneHost final : public Host {
public:
    explicit ZoneHost(PartSet<Part>& parts) : Host(parts, {}) {}

    Value openSession() override { return {}; }
    std::shared_ptr<Program> compileInclude(std::string_view /*name*/, Program& /*from*/,
                                            Position /*position*/) override {
        return {};
    }
    std::shared_ptr<Program> compileSource(std::string_view /*source*/, Program& /*from*/) override { return {}; }
    void leaveTry(std::size_t /*depth*/, bool /*hasFailed*/) override {}
    void warn(std::string /*message*/) override {}
};

/// The next three runs from that midnight in UTC, as times in UTC.
std::string nextRuns(std::string_view times, std::string_view zoneName, int year, int month, int day) {
    PartSet<Part> parts;
    ZoneHost host(parts);
    const TimeZone zone = TimeZone::named(host, zoneName);
    const CronLine line(concat(times, " job.heitml"));
    std::string runs;
    std::int64_t instant = dateInMonth(year, month, day).value_or(0) - 1;
    for (int count = 0; count < 3; ++count) {
        const std::tm fields = heitml::fieldsOf(instant = nextInstantOf(line, zone, instant));
        std::array<char, 32> text{};
        std::strftime(text.data(), text.size(), "%y-%m-%d %H:%M", &fields);
        runs += concat(count > 0 ? ", " : "", text.data());
    }
    return runs;
}

bool fitsWallTime(const CronLine& line, std::int64_t wallTime) {
    const std::tm fields = heitml::fieldsOf(wallTime);
    return line.hasDay(fields) && line.hours[static_cast<std::size_t>(fields.tm_hour)] &&
           line.minutes[static_cast<std::size_t>(fields.tm_min)];
}

/// For a schedule with certain hours. The clocks change at most once in the three hours before any instant.
bool runsAt(const CronLine& line, const TimeZone& zone, std::int64_t instant) {
    const int offset = zone.at(instant).offset;
    const int earlier = zone.at(instant - std::int64_t{3} * secondsPerHour).offset;
    const bool isJustChanged = zone.at(instant - std::abs(offset - earlier)).offset != offset;
    if (isJustChanged && offset < earlier)
        return false;
    return fitsWallTime(line, instant + offset) || (isJustChanged && fitsWallTime(line, instant + earlier));
}

} // namespace

TEST_CASE("a schedule's fields mean what they do in a crontab") {
    CHECK(nextRuns("*/25 3 * * *", "UTC", 2027, 1, 1) == "27-01-01 03:00, 27-01-01 03:25, 27-01-01 03:50");
    CHECK(nextRuns("5 1-9/4 * * *", "UTC", 2027, 1, 1) == "27-01-01 01:05, 27-01-01 05:05, 27-01-01 09:05");
    CHECK(nextRuns("0 0 * * sat-SUN", "UTC", 2027, 1, 1) == "27-01-02 00:00, 27-01-03 00:00, 27-01-09 00:00");
    CHECK(nextRuns("0 0 13 * 7", "UTC", 2027, 1, 4) == "27-01-10 00:00, 27-01-13 00:00, 27-01-17 00:00");
    CHECK(nextRuns("0 0 */2 * 7", "UTC", 2027, 1, 1) == "27-01-03 00:00, 27-01-17 00:00, 27-01-31 00:00");
    CHECK(nextRuns("0 12 29 feb *", "UTC", 2093, 1, 1) == "96-02-29 12:00, 04-02-29 12:00, 08-02-29 12:00");
    CHECK(nextRuns("0 * 1 jan,jul *", "Asia/Kolkata", 2027, 2, 1) == "27-06-30 18:30, 27-06-30 19:30, 27-06-30 20:30");
}

TEST_CASE("a daily schedule runs once when the clocks change, and an hourly one each hour") {
    CHECK(nextRuns("30 2 * * *", "Europe/Berlin", 2027, 3, 27) == "27-03-27 01:30, 27-03-28 01:30, 27-03-29 00:30");
    CHECK(nextRuns("30 2 * * *", "Europe/Berlin", 2027, 10, 30) == "27-10-30 00:30, 27-10-31 00:30, 27-11-01 01:30");
    CHECK(nextRuns("30 * * * *", "Europe/Berlin", 2027, 3, 28) == "27-03-28 00:30, 27-03-28 01:30, 27-03-28 02:30");
    CHECK(nextRuns("30 * * * *", "Europe/Berlin", 2027, 10, 31) == "27-10-31 00:30, 27-10-31 01:30, 27-10-31 02:30");
}

TEST_CASE("schedules run when a watcher of the clock would run them") {
    std::mt19937 chance(30); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same cases in every run
    PartSet<Part> parts;
    ZoneHost host(parts);
    // Each starts two days before a change. Santiago's is at midnight, and Lord Howe's is by half an hour.
    using Start = std::tuple<std::string_view, int, int>;
    for (const auto& [name, month, day] :
         {Start{"Europe/Berlin", 3, 29}, Start{"Europe/Berlin", 10, 25}, Start{"America/Santiago", 4, 5},
          Start{"America/Santiago", 9, 6}, Start{"Australia/Lord_Howe", 4, 5}, Start{"Australia/Lord_Howe", 10, 4}}) {
        const TimeZone zone = TimeZone::named(host, name);
        const std::int64_t start = dateInMonth(2024, month, day).value_or(0);
        const std::int64_t end = start + std::int64_t{4} * secondsPerDay;
        REQUIRE(zone.at(start).offset != zone.at(end).offset);
        for (int round = 0; round < 8; ++round) {
            const CronLine line(concat(chance() % 60, ",", chance() % 60, " ", chance() % 4, ",",
                                       (chance() % 5 + 23) % 24, " * * * x"));
            INFO(name << " " << line.times);
            std::vector<std::int64_t> watched;
            std::vector<std::int64_t> computed;
            for (std::int64_t instant = start + 60; instant < end; instant += 60)
                if (runsAt(line, zone, instant))
                    watched.push_back(instant);
            for (std::int64_t instant = start; (instant = nextInstantOf(line, zone, instant)) < end;)
                computed.push_back(instant);
            CHECK(computed == watched);
        }
    }
}

} // namespace heitml::test
