// A row of the table `heitml_jobs`, without its data. docs/jobs.md describes the format.
#pragma once

#include "support/system/job_alarm.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace heitml {

struct Job {
    // The kinds.
    static constexpr std::string_view ofFile = "file";
    static constexpr std::string_view ofMail = "mail";
    static constexpr std::string_view ofLibrary = "library";
    // The states.
    static constexpr std::string_view waiting = "waiting";
    static constexpr std::string_view running = "running";
    static constexpr std::string_view failed = "failed";

    /// The file whose configuration it runs under.
    [[nodiscard]] const std::string& page() const { return kind == ofFile ? file : origin; }
    /// For people.
    [[nodiscard]] std::string name() const { return kind == ofMail ? "<mail>" : file; }

    std::string kind;
    /// These two count from the site's root, so that they hold in every release and on every machine.
    std::string file;
    std::string origin;
    std::string id{};
    std::string site{};
    std::string state{};
    JobTime due{};
    /// How many have begun.
    int tries = 0;
    std::string error{};
    JobTime created{};
};

/// What a worker gets when it asks for a job.
struct JobTurn {
    std::optional<Job> job;
    /// Without a job: when there will be one, as far as is known.
    JobTime next = JobTime::max();
};

} // namespace heitml
