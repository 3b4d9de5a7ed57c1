#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <string>

namespace heitml {

/// The style and body of the error page in debug mode: marked source, call chain, variables and request.
std::string makeDebugReport(const Error& error, const Request& request, const Config& config);

} // namespace heitml
