#include "cgi/develop/editor/visit.hpp"

#include "support/web/http.hpp"

#include <ctime>

namespace heitml::develop::editor {

const Node& Visit::node(const Given& number) const {
    if (number.count() >= nodes.size())
        refuse(400, "the page has no such tag");
    return nodes[number.count()];
}

std::string Visit::shortName(const std::string& path) const {
    const bool isBelow = path.size() > folder.size() && isInside(path, folder);
    return isBelow ? path.substr(path.find_first_not_of('/', folder.size())) : path;
}

std::int64_t fileClockNow() {
    timespec now{};
    clock_gettime(CLOCK_REALTIME, &now);
    return std::int64_t{now.tv_sec} * 1'000'000'000 + now.tv_nsec;
}

Stamps filesUsedBy(const Visit& visit, const Inspection& inspection, std::int64_t startTime) {
    // The time in a stamp may lag by a tick.
    constexpr std::int64_t tick = 10'000'000;
    Stamps stamps = visit.sources.stamps;
    for (const Inspection::Run& run : inspection.runs)
        if (&run != &inspection.runs.back())
            stamps.merge(tooling::readPageSources(run, visit.documentRoot, visit.config).stamps);
    for (std::string_view folder = directoryOf(visit.run.page);; folder = directoryOf(folder)) {
        const std::string configuration = joinPath(folder, ".heitml");
        stamps[configuration] = FileStamp::of(configuration);
        if (folder == visit.documentRoot || folder == directoryOf(folder))
            break;
    }
    for (auto& [path, stamp] : stamps)
        if (stamp.changedNanoseconds > startTime - tick && stamp.changedNanoseconds < fileClockNow())
            stamp.size = -1;
    for (const std::string& name : inspection.namedFiles) {
        const std::string path = normalPath(name);
        stamps[path] = FileStamp::of(path);
        // A page that writes a file would otherwise reload itself, or another tab that does the same, for ever.
        if (stamps[path].changedNanoseconds > startTime - tick)
            stamps.erase(path);
    }
    return stamps;
}

std::string findChanged(const Stamps& stamps) {
    for (const auto& [path, stamp] : stamps)
        if (FileStamp::of(path) != stamp)
            return path;
    return {};
}

} // namespace heitml::develop::editor
