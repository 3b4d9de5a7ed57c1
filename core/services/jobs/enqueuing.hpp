// How a request adds a job. The row is part of the request's transaction, so a request or a `try` that fails leaves
// no job.
#pragma once

#include "services/jobs/job.hpp"
#include "services/services.hpp"

#include <string>
#include <string_view>

namespace heitml {

struct NewJob {
    std::string_view kind;
    std::string file;
    /// An object.
    Value data;
    double delay = 0;
    /// What the request's trace shows in place of the data.
    Value summary{};
};

/// Gives the job's id.
std::string enqueueJob(Services& services, const NewJob& job);
/// Has this machine look at the jobs by then, once the request is over.
void ringForJob(Services& services, JobTime due);

/// An absolute path as a row keeps it: from the site's root if it lies there.
std::string pathForJob(const Services& services, const std::string& path);

} // namespace heitml
