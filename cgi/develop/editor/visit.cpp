#include "cgi/develop/editor/visit.hpp"

#include "support/digest.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/web/http.hpp"

#include <dirent.h>

#include <ctime>
#include <optional>
#include <string_view>
#include <utility>

namespace heitml::develop::editor {
namespace {

/// A file that does not compile has no parts, but can be mended as a whole.
std::optional<tooling::SourceText> readAsWhole(const std::string& path) {
    constexpr std::size_t largestSource = std::size_t{16} << 20U;
    try {
        std::optional<FileContents> contents =
            tooling::isNamedLikePageSource(path) ? readFile(path, largestSource) : std::nullopt;
        if (!contents || contents->bytes.size() > largestSource)
            return std::nullopt;
        DecodedText decoded = decodeDocument(std::move(contents->bytes));
        tooling::SourceText source;
        source.path = path;
        source.text = std::move(decoded.text);
        source.encoding = decoded.encoding;
        source.lineStarts = {0};
        source.items.push_back({tooling::Item::Kind::File, std::string(fileNameOf(path)), 0, source.text.size(),
                                source.text.size(), false});
        return source;
    } catch (const Failure&) {
        return std::nullopt; // The page shows that error.
    }
}

} // namespace

const Node& Visit::node(const Given& number) const {
    if (number.count() >= nodes.size())
        refuse(400, "the page has no such tag");
    return nodes[number.count()];
}

std::string Visit::shortName(const std::string& path) const {
    const bool isBelow = path.size() > folder.size() && isInside(path, folder);
    return isBelow ? path.substr(path.find_first_not_of('/', folder.size())) : path;
}

void readSources(Visit& visit, const Inspection& inspection) {
    const Inspection::Run& first = inspection.runs.front();
    visit.run = FileStamp::of(first.page).exists() ? first : inspection.runs.back();
    visit.sources = tooling::readPageSources(visit.run, visit.documentRoot, visit.config);
    visit.mainFile = normalPath(visit.run.page);
    if (visit.sources.files.contains(visit.mainFile) || visit.sources.errors.empty())
        return;
    for (const std::string& path : {normalPath(visit.sources.errors.front().location.file), visit.mainFile}) {
        if (std::optional<tooling::SourceText> source = readAsWhole(path)) {
            visit.sources.files[path] = std::move(*source);
            visit.mainFile = path;
            return;
        }
    }
}

std::string versionOf(std::string_view text) {
    return std::string(digestOf(text).substr(0, 12));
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
        if (run.page != visit.run.page)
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

Stamps migrationsOf(const Config& config) {
    Stamps stamps;
    if (const auto listing = openFolder(config.migrations); listing != nullptr)
        while (const dirent* const entry = readdir(listing.get())) // NOLINT(concurrency-mt-unsafe): it is ours
            if (const std::string_view name = entry->d_name; name.ends_with(".sql") && !name.starts_with('.'))
                stamps[joinPath(config.migrations, name)] = FileStamp::of(joinPath(config.migrations, name));
    return stamps;
}

std::string findChanged(const Stamps& stamps) {
    for (const auto& [path, stamp] : stamps)
        if (FileStamp::of(path) != stamp)
            return path;
    return {};
}

} // namespace heitml::develop::editor
