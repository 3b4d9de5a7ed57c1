#pragma once

#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <string>

namespace heitml {

/// The HTML that answers a failed request. Only in debug mode does it say anything about the error.
std::string makeErrorPage(int status, const Error& error, const Request& request, bool isDebugging);

} // namespace heitml
