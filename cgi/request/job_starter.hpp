// Starts a runner for a site's jobs once a response is complete, if the site's alarm is due and a place is free.
//
// The runner is a new program in a session of its own, whose parent has ended. It shares no pipe or socket with the web
// server, so nobody waits for it, and it outlasts the request.
#pragma once

#include "heitml/config.hpp"

#include <chrono>
#include <functional>
#include <map>
#include <string>

namespace heitml::cgi {

/// Has `heitml work` be that runner. It finds the alarm, with its place taken, under that descriptor.
inline constexpr const char* runnerFlag = "--after-request";
inline constexpr int runnerAlarm = 3;

/// The site of a request that has been answered.
struct AnsweredSite {
    Config config;
    std::string documentRoot;
    std::string page;
    /// The value of HEITML_CONFIG.
    std::string namedConfig;
    bool hasEnqueued = false;
};

class JobStarter {
public:
    enum class Log : bool { InDataFolder, OnStandardError };

    /// `program` is the file of `heitml`. A failure goes to standard error, and the next request tries again.
    void startIfDue(const AnsweredSite& site, const std::string& program, Log log) noexcept;

private:
    bool isTimeToLook(const AnsweredSite& site);

    /// A process that answers many requests looks at a site's alarm once a second, and after it has added a job.
    std::map<std::string, std::chrono::steady_clock::time_point, std::less<>> lookedAt_;
    std::string key_;
};

} // namespace heitml::cgi
