#include "services/services.hpp"

#include "services/web/visitor.hpp"
#include "support/inspection.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/system/site_records.hpp"
#include "support/unicode.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr std::size_t mostWarnings = 50;
constexpr std::size_t longestNote = 8000;
constexpr std::size_t mostNotedBytes = std::size_t{4} << 20U;
constexpr std::size_t mostTracedBytes = std::size_t{128} << 20U;

} // namespace

Services::Services(Request& theRequest, const Config& theConfig, Response& theResponse, Heap& theHeap,
                   PartSet<Part>& kept)
    : Host(kept, theConfig.timeZone), request(theRequest), config(theConfig), response(theResponse), heap(theHeap),
      isDebugging(isDebuggingAllowed(theRequest, theConfig)) {}

std::optional<std::string_view> Services::variable(std::string_view name) const {
    return findVariable(request, name);
}

bool Services::isHttps() const {
    return visitorUsesHttps(request, config);
}

std::string Services::databaseFile(std::string_view name) {
    const std::string folder = dataDirectory(config, request.documentRoot, false);
    std::string path = joinPath(folder, name);
    if (!config.dataDir.empty())
        return path;
    if (config.site.empty() && variable("SCRIPT_FILENAME"))
        recordServedRoot(folder, request.documentRoot);
    if (request.formerRoot.empty())
        return path;
    const std::string formerFolder = findDataDirectoryWith(name, request.formerRoot);
    if (formerFolder.empty() || isSameFile(formerFolder, folder))
        return path;
    const std::string problem = concat("root = on gives this site the database ", path,
                                       ", but without that line it has ", joinPath(formerFolder, name));
    const std::string cure = concat("set datadir to ", formerFolder, " to keep that one, or to ", directoryOf(path),
                                    " if it is not this site's");
    if (FileStamp::of(path).size == 0)
        fail(problem, cure);
    // A command may have made the new one. A former root inside the site is only the folder of such a command's page.
    if (!isInside(request.formerRoot, request.documentRoot))
        warn(concat(problem, "; ", cure));
    return path;
}

std::string Services::pathFromPage(std::string_view path) const {
    if (path.find('\0') != std::string_view::npos)
        fail(concat("the path ", quote(path), " contains a NUL byte"));
    std::string whole = joinPath(directoryOf(request.page), path);
    if (request.inspection != nullptr) [[unlikely]]
        request.inspection->namedFiles.insert(whole);
    return whole;
}

void Services::refuseIfSecure(std::string_view what) const {
    if (config.secure)
        fail(concat(what, " is refused while the option secure is on"),
             "set secure=off in the configuration file; in the global one, if that sets it");
}

Location Services::place() const {
    return machine_ != nullptr ? machine_->location() : Location{request.page, 0, 0, {}};
}

void Services::warn(std::string message) {
    if (warnings.size() < mostWarnings)
        warn(Error{std::move(message), place(), {}, {}, {}, true});
}

void Services::warn(const Error& warning) {
    std::string line = warning.describe();
    line.erase(std::min(line.find('\n'), line.size()));
    if (!warning.suggestion.empty())
        line += concat("; ", printable(warning.suggestion));
    if (warnings.size() >= mostWarnings || std::ranges::count(warnings, line) > 0)
        return;
    response.log.push_back(line);
    warnings.push_back(std::move(line));
}

void Services::note(std::string_view message) {
    if (notedBytes_ > mostNotedBytes)
        return;
    const Location where = place();
    const std::size_t end = skipCharacters(message, 0, longestNote);
    response.log.push_back(concat(printable(where.file), ":", where.line, ":", where.column,
                                  ": note: ", printable(message.substr(0, end)), end < message.size() ? "…" : ""));
    notedBytes_ += response.log.back().size();
    if (notedBytes_ > mostNotedBytes)
        warn("the request has logged its limit of 4 MB, so further lines are left out");
}

void Services::addStep(std::string_view kind, std::string_view text, double seconds) {
    if (tracedBytes_ > mostTracedBytes)
        return;
    const Response::Step& step =
        response.trace.emplace_back(Response::Step{std::string(kind), std::string(text), seconds, place()});
    tracedBytes_ += sizeof step + text.size() + step.place.file.size() + step.place.sourceLine.size();
    if (tracedBytes_ > mostTracedBytes)
        warn("the request's trace has reached its limit of 128 MB, so further steps are left out");
}

void Services::leaveTry(std::size_t depth, bool hasFailed) {
    parts_.forEach([&](RequestPart& part) { part.leaveTry(depth, hasFailed); });
}

} // namespace heitml
