// Runs a site's jobs, and answers for their table. It keeps compiled pages and connections, as an Engine does. The
// front end reads the configuration, for each call anew. Each may throw a Failure.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"
#include "services/jobs/job.hpp"

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// The folder whose database holds the jobs.
struct JobQueue {
    /// For any page in it. Its paths are absolute.
    Request request;
    Config config;
    /// Gets the notes and warnings.
    std::function<void(const std::string& line)> log;
};

class JobRunner {
public:
    JobRunner();
    JobRunner(const JobRunner&) = delete;
    JobRunner& operator=(const JobRunner&) = delete;
    ~JobRunner();

    /// Adds the jobs of the schedules first.
    JobTurn claim(const JobQueue& queue);
    /// The request is for the job's page. Unless the response has an error, the job is done.
    Response run(const Job& job, Request request, Config config);
    /// Gives the pause before the next try, or nothing after the last.
    std::optional<std::chrono::seconds> recordFailure(const JobQueue& queue, const Job& job, std::string_view error);

    /// The jobs and the schedules, as lines for people.
    std::string describe(const JobQueue& queue);
    /// These take an id or the word `failed`, and give how many jobs they changed.
    std::int64_t retry(const JobQueue& queue, std::string_view id);
    std::int64_t remove(const JobQueue& queue, std::string_view id);
    /// For a test: as if so much time had passed.
    void advance(const JobQueue& queue, std::chrono::microseconds time);

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace heitml
