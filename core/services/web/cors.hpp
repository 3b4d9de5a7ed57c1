// The option `cors`: scripts from the origins that it names may call a folder's pages, and read the answers.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"

namespace heitml {

/// A browser asks this without cookies or tokens, so no page or guard could answer it.
bool isPreflight(const Request& request, const Config& config);
Response answerPreflight(const Request& request, const Config& config);

/// For any other response, an error's too. A page that has set Access-Control-Allow-Origin itself keeps its own.
void addCorsHeaders(const Request& request, const Config& config, Response& response);

} // namespace heitml
