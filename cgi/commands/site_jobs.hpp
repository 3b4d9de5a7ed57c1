// Takes a site's jobs one by one, for `heitml work` and for a site's tests.
//
// The configuration is read anew for each job, from the site's path as it is written. So after a deployment the next
// job runs the new release. A job runs under the options of its own file, or of the page that sent its mail.
#pragma once

#include "cgi/config/settings_files.hpp"
#include "cgi/request/gateway.hpp"
#include "engine/job_runner.hpp"

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::cgi {

class SiteJobs {
public:
    using Log = std::function<void(const std::string& line)>;

    /// `folder` is a request for any page in the folder whose database holds the jobs.
    SiteJobs(Request folder, std::string program, Log log, Gateway::Adjustment adjust = {});

    /// As the configuration is now.
    JobQueue queue();
    /// From now on the site is under that root.
    void moveTo(const std::string& root);

    struct Outcome {
        Response response;
        /// If it failed and will be tried again.
        std::optional<std::chrono::seconds> pause;
    };
    /// Runs a job that the runner has claimed, and records its failure.
    Outcome run(const JobQueue& queue, const Job& job);

    JobRunner runner;

private:
    Config configure(Request& request);
    Response attempt(const JobQueue& queue, const Job& job);

    Request folder_;
    std::string program_;
    Log log_;
    Gateway::Adjustment adjust_;
    SettingsFiles settingsFiles_;
};

/// For a command: the folder under the path that has the live database. Of two such paths it takes the one that the
/// user wrote, since a link such as `current` will lead to later releases too.
Request requestForJobs(std::string_view folder, const std::string& program);

} // namespace heitml::cgi
