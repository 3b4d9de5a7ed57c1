#pragma once

#include "services/services.hpp"

#include <string>

namespace heitml {

/// What `heitml jobs` prints: a line for each schedule and each job, with times in the site's zone, and the totals.
std::string listJobs(Services& services);

} // namespace heitml
