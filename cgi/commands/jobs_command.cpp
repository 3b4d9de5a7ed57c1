#include "cgi/commands/commands.hpp"
#include "cgi/commands/site_jobs.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {

int jobsCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const std::vector<std::string_view> toRetry = options.takeAll("--retry");
    const std::vector<std::string_view> toRemove = options.takeAll("--remove");
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("jobs takes only the site's folder, and --retry ID or --remove ID");
    SiteJobs jobs(requestForJobs(words.empty() ? "." : words[0], program), program,
                  [](const std::string& line) { writeAll(STDERR_FILENO, line + "\n"); });
    JobQueue queue = jobs.queue();
    queue.config.autoMigrate = false;
    const auto print = [](std::string_view text) {
        if (!writeAll(STDOUT_FILENO, text))
            failSystem("cannot write to standard output");
    };
    const auto report = [&](std::int64_t count, std::string_view id, std::string_view deed, std::string_view doubt) {
        if (count == 0 && id != "failed")
            fail(concat("there is no job ", quote(id), doubt));
        print(concat(count, count == 1 ? " job " : " jobs ", deed, "\n"));
    };
    for (const std::string_view id : toRetry)
        report(jobs.runner.retry(queue, id), id, "due again", ", or it is running");
    for (const std::string_view id : toRemove)
        report(jobs.runner.remove(queue, id), id, "removed", "");
    if (toRetry.empty() && toRemove.empty())
        print(jobs.runner.describe(queue));
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
