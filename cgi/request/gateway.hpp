// Turns CGI variables and a body into a response. CGI, FastCGI and the development server all come through here.
#pragma once

#include "cgi/config/settings_files.hpp"
#include "cgi/request/job_starter.hpp"
#include "cgi/request/request_body.hpp"
#include "cgi/request/variables.hpp"
#include "heitml/engine.hpp"
#include "support/failure.hpp"

#include <functional>
#include <optional>
#include <string>

namespace heitml::cgi {

class Gateway {
public:
    /// Gets each request and its configuration just before a page runs. This is where a development tool turns on debug
    /// mode or the trace, or names another database.
    using Adjustment = std::function<void(Request& request, Config& config)>;

    /// `program` is the interpreter's own file.
    explicit Gateway(std::string program, Adjustment adjust = {})
        : program_(std::move(program)), adjust_(std::move(adjust)) {}

    /// Has read the whole body when it returns, unless time ran out. Throws only std::bad_alloc, when there is not even
    /// the memory for an error's response.
    Response answer(const Variables& variables, BodySource& source);
    /// After the response has been sent: starts a runner if the site has jobs that are due, and does not wait for it.
    void startDueJobs() noexcept { startDueJobs(program_, JobStarter::Log::InDataFolder); }
    void startDueJobs(const std::string& heitml, JobStarter::Log log) noexcept;
    /// For a process that answers many requests.
    void keepConfiguration() { settingsFiles_.startKeeping(); }
    /// Databases tidy up when they are closed.
    void closeConnections() { engine_.closeConnections(); }

private:
    Response refuseWith(Failure failure, Request request, Config config);

    std::string program_;
    Adjustment adjust_;
    SettingsFiles settingsFiles_;
    Engine engine_;
    std::optional<AnsweredSite> answered_;
    JobStarter jobStarter_;
};

/// Reads the cookies, the query and the body into the request. Fails with status 400, 413 or 415.
void addInput(Request& request, const Variables& variables, std::optional<std::string> body, const Config& config);

} // namespace heitml::cgi
