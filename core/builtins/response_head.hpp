#pragma once

#include "builtins/services.hpp"

namespace heitml {

/// Adds the headers that every response has, once its body is in place.
void finishHeaders(const Request& request, Response& response);

} // namespace heitml
