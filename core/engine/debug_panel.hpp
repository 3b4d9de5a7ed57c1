// Brings a request's warnings to the browser in debug mode, and leaves the response fit for its purpose.
#pragma once

#include "heitml/request.hpp"
#include "heitml/response.hpp"

#include <span>
#include <string>
#include <string_view>

namespace heitml {

struct Findings {
    std::span<const std::string> warnings;
    /// The debug report of a page whose place the error page took.
    std::string_view report;
    /// Whether an element could follow the response's body.
    bool endsInMarkup;
};

/// Every response gets the first warnings as headers. A whole HTML page also gets a panel that floats above it.
void showInBrowser(Response& response, const Request& request, const Findings& findings);

} // namespace heitml
