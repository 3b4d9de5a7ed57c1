// The warnings of `heitml check`, for the tools that run a page while it is being written.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <vector>

namespace heitml::develop {

/// Without what running the page reports anyway: errors, and stray bytes. Nothing for a request that is refused.
std::vector<Error> warningsOfPage(const Request& request, const Config& config);

} // namespace heitml::develop
