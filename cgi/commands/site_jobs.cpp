#include "cgi/commands/site_jobs.hpp"

#include "cgi/commands/site_database.hpp"
#include "cgi/commands/site_paths.hpp"
#include "cgi/commands/terminal.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <utility>
#include <vector>

namespace heitml::cgi {
namespace {

bool isSameDatabase(const std::string& left, const std::string& right) {
    return left == right || isSameFile(left, right);
}

} // namespace

SiteJobs::SiteJobs(Request folder, std::string program, Log log, Gateway::Adjustment adjust)
    : folder_(std::move(folder)), program_(std::move(program)), log_(std::move(log)), adjust_(std::move(adjust)) {
    settingsFiles_.startKeeping();
}

Config SiteJobs::configure(Request& request) {
    // The pages and `heitml check` report these, and here they would be repeated for each job.
    std::vector<std::string> warnings;
    Config config = loadSite(request, environmentValue("HEITML_CONFIG"), program_, warnings, settingsFiles_).config;
    if (adjust_)
        adjust_(request, config);
    return config;
}

JobQueue SiteJobs::queue() {
    // With its .heitml gone, the site would seem to have another database.
    if (const std::string folder(directoryOf(folder_.page)); !isFolder(folder))
        fail(concat("there is no folder ", printable(folder)));
    JobQueue queue{folder_, {}, log_};
    queue.config = configure(queue.request);
    // A folder with a database of its own inherits the root's schedules, but they are not for that database.
    if (const std::string& root = queue.request.documentRoot;
        !queue.config.schedules.empty() && directoryOf(folder_.page) != root) {
        Request top = queue.request;
        top.page = joinPath(root, fileNameOf(top.page));
        if (!isSameDatabase(describeDatabase(configure(top), root), describeDatabase(queue.config, root)))
            queue.config.schedules.clear();
    }
    return queue;
}

void SiteJobs::moveTo(const std::string& root) {
    folder_ = movedTo(std::move(folder_), root);
}

Response SiteJobs::attempt(const JobQueue& queue, const Job& job) {
    Request request;
    request.documentRoot = queue.request.documentRoot;
    request.page = normalPath(joinPath(request.documentRoot, job.page()));
    request.variables = {{"REQUEST_METHOD", "GET"}, {"SCRIPT_NAME", joinPath("/", job.page())}};
    const std::string page = request.page;
    try {
        Config config = configure(request);
        const std::string own = describeDatabase(config, request.documentRoot);
        const std::string holder = describeDatabase(queue.config, queue.request.documentRoot);
        if (!isSameDatabase(own, holder))
            fail(concat("the job is in the database ", holder, ", but the options of its folder name ", own),
                 "put the job's file into a folder with the database of the page that enqueues it");
        return runner.run(job, std::move(request), std::move(config));
    } catch (Failure& failure) {
        if (!failure.isLocated())
            failure.error.location.file = page;
        Response response;
        response.status = failure.status;
        response.error = std::move(failure.error);
        return response;
    }
}

SiteJobs::Outcome SiteJobs::run(const JobQueue& queue, const Job& job) {
    Outcome outcome{attempt(queue, job), std::nullopt};
    if (const std::optional<Error>& error = outcome.response.error)
        outcome.pause = runner.recordFailure(queue, job, error->describe());
    return outcome;
}

Request requestForJobs(std::string_view folder, const std::string& program) {
    if (!isFolder(normalPath(folder)))
        fail(concat("there is no folder ", printable(folder)));
    Request chosen = requestForDatabase(folder, program);
    if (!environmentValue("DOCUMENT_ROOT").empty())
        return chosen;
    const Request written = requestForFolder(folder);
    Request meant = movedTo(written, SitePaths(written.documentRoot, {}).meant);
    const auto databaseOf = [&](Request request) {
        std::vector<std::string> warnings;
        const Config config = loadConfig(request, environmentValue("HEITML_CONFIG"), program, warnings);
        return describeDatabase(config, request.documentRoot);
    };
    return isSameDatabase(databaseOf(meant), databaseOf(chosen)) ? meant : chosen;
}

} // namespace heitml::cgi
