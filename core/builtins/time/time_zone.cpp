#include "builtins/time/time_zone.hpp"

#include "builtins/time/time_standards.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/system/files.hpp"

#include <absl/time/time.h>

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <map>

namespace heitml {

struct TimeZone::Rules {
    absl::TimeZone zone;
};

namespace {

std::string databaseFolder() {
    const char* const chosen = std::getenv("TZDIR"); // NOLINT(concurrency-mt-unsafe): nothing sets a variable
    return chosen != nullptr && chosen[0] == '/' ? chosen : "/usr/share/zoneinfo";
}

/// A name may come from a visitor. Each part of a real one starts with a capital and has no dot, which leaves no way
/// out of the database's folder, nor to the other files in it.
bool hasFormOfZoneName(std::string_view name) {
    constexpr std::size_t longestName = 100;
    char previous = '/';
    for (const char character : name.substr(0, longestName)) {
        const bool isAllowed = previous == '/' ? character >= 'A' && character <= 'Z'
                                               : isLetterOrDigit(character) ||
                                                     std::string_view("/_+-").find(character) != std::string_view::npos;
        if (!isAllowed)
            return false;
        previous = character;
    }
    return previous != '/' && name.size() <= longestName;
}

/// Calls `take` with the name of each zone and link in the database's own list, and the name of its zone.
template <class Take>
void forEachZoneName(Take take) {
    constexpr std::size_t largestList = std::size_t{4} << 20U;
    const FileContents list = readFile(databaseFolder() + "/tzdata.zi", largestList).value_or(FileContents());
    for (std::string_view rest = list.bytes; !rest.empty();) {
        const std::string_view line = takeLine(rest);
        if (!line.starts_with("Z ") && !line.starts_with("L "))
            continue;
        const std::string_view zone = line.substr(2, line.find(' ', 2) - 2);
        take(line.starts_with('Z') ? zone : line.substr(line.rfind(' ') + 1), zone);
    }
}

/// Abseil remembers every name that it is asked for, so it gets only those that exist.
bool loadFile(std::string_view name, absl::TimeZone& zone) {
    const std::string path = concat(databaseFolder(), "/", name);
    return hasFormOfZoneName(name) && FileStamp::of(path).exists() && absl::LoadTimeZone(path, &zone);
}

/// Newer systems have old names, such as Asia/Calcutta, only as links in the list. Browsers still report them.
bool loadZone(std::string_view name, absl::TimeZone& zone) {
    constexpr int mostLinks = 4;
    std::string wanted(name);
    for (int links = 0; links <= mostLinks && hasFormOfZoneName(wanted); ++links) {
        if (loadFile(wanted, zone))
            return true;
        std::string target;
        forEachZoneName([&](std::string_view link, std::string_view linked) {
            if (link == wanted && link != linked)
                target = linked;
        });
        wanted = target;
    }
    return false;
}

std::string suggestZone(std::string_view wanted) {
    constexpr std::size_t longestCompared = 100;
    std::string spelled(trimSpace(wanted.substr(0, longestCompared)));
    std::ranges::replace(spelled, ' ', '_');
    const auto cityOf = [](std::string_view name) { return name.substr(name.rfind('/') + 1); };
    NearestName nearest(spelled);
    std::string same;
    bool hasDatabase = false;
    forEachZoneName([&](std::string_view name, std::string_view /*zone*/) {
        hasDatabase = true;
        nearest.consider(name);
        if (equalsIgnoringCase(name, spelled) || (same.empty() && equalsIgnoringCase(cityOf(name), cityOf(spelled))))
            same = name;
    });
    if (!hasDatabase)
        return concat("is the package tzdata installed in ", databaseFolder(), "?");
    if (!same.empty())
        return concat("did you mean ", quote(same), "?");
    return nearest.suggestion().empty() ? "write a name such as Europe/Berlin or UTC" : nearest.suggestion();
}

class ZoneCache final : public Part {
public:
    const TimeZone::Rules& get(std::string_view name) {
        if (const auto known = zones_.find(name); known != zones_.end())
            return known->second;
        TimeZone::Rules rules;
        if (!loadZone(name, rules.zone))
            fail(concat("there is no time zone ", quote(name)), suggestZone(name));
        return zones_.emplace(name, rules).first->second;
    }

private:
    std::map<std::string, TimeZone::Rules, std::less<>> zones_;
};

} // namespace

TimeZone TimeZone::named(Host& host, std::string_view name) {
    if (name == "UTC")
        return fixed(0);
    if (const std::optional<int> offset = parseOffset(name))
        return fixed(*offset);
    return {&host.kept<ZoneCache>().get(name), std::nullopt};
}

TimeZone TimeZone::local(Host& host) {
    try {
        return host.timeZone.empty() ? TimeZone(nullptr, std::nullopt) : named(host, host.timeZone);
    } catch (Failure& failure) {
        failure.error.message.insert(0, "the option 'timezone': ");
        throw;
    }
}

ClockSetting TimeZone::at(std::int64_t instant) const {
    if (offset_)
        return {*offset_, false, *offset_ == 0 ? "UTC" : offsetText(*offset_, "")};
    if (rules_ != nullptr) {
        const absl::TimeZone::CivilInfo info = rules_->zone.At(absl::FromUnixSeconds(instant));
        return {info.offset, info.is_dst, info.zone_abbr};
    }
    const std::time_t seconds = instant;
    std::tm fields{};
    if (localtime_r(&seconds, &fields) == nullptr)
        fail("the time is too far away");
    return {static_cast<int>(fields.tm_gmtoff), fields.tm_isdst > 0, fields.tm_zone};
}

std::tm TimeZone::fieldsAt(std::int64_t instant) const {
    const ClockSetting setting = at(instant);
    std::tm fields = fieldsOf(instant + setting.offset);
    fields.tm_isdst = setting.isDaylightSaving ? 1 : 0;
    return fields;
}

ClockSetting TimeZone::settingFor(std::int64_t wallTime, int daylightSaving) const {
    // No offset reaches a day, and no zone changes twice in two.
    ClockSetting before = at(wallTime - secondsPerDay);
    ClockSetting early = at(wallTime - before.offset);
    ClockSetting late = at(wallTime - at(wallTime + secondsPerDay).offset);
    const bool isEarlyReal = early.offset == before.offset;
    if (at(wallTime - late.offset).offset != late.offset)
        return isEarlyReal ? early : before;
    const auto isWanted = [&](const ClockSetting& setting) {
        return daylightSaving < 0 || setting.isDaylightSaving == (daylightSaving > 0);
    };
    return isEarlyReal && (isWanted(early) || !isWanted(late)) ? early : late;
}

std::int64_t TimeZone::makeTime(std::tm fields) const {
    if (rules_ == nullptr && !offset_)
        return std::mktime(&fields);
    const std::int64_t wallTime = wallTimeOf(fields);
    const ClockSetting setting = settingFor(wallTime, fields.tm_isdst);
    const bool wantsDaylightSaving = fields.tm_isdst > 0;
    if (fields.tm_isdst < 0 || setting.isDaylightSaving == wantsDaylightSaving)
        return wallTime - setting.offset;
    // The offset of the nearest season of that kind, or else an hour's difference.
    constexpr std::int64_t week = std::int64_t{7} * secondsPerDay;
    constexpr std::int64_t furthest = week * 52 * 7;
    for (std::int64_t distance = week; distance < furthest; distance += week)
        for (const std::int64_t instant : {wallTime - distance, wallTime + distance})
            if (const ClockSetting other = at(instant); other.isDaylightSaving == wantsDaylightSaving)
                return wallTime - other.offset;
    return wallTime - setting.offset + (wantsDaylightSaving ? -secondsPerHour : secondsPerHour);
}

} // namespace heitml
