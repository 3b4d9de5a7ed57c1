#include "services/web/cors.hpp"

#include "support/concat.hpp"
#include "support/web/header_text.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// Empty too if it could not stand in a header of the answer.
std::string_view requestVariable(const Request& request, std::string_view name) {
    const std::string_view value = headerIn(request.variables, name);
    return isHeaderText(value) ? value : "";
}

/// False when the origin may not call.
bool allowOrigin(const Request& request, const Config& config, HttpHeaders& headers) {
    headers.emplace_back("Vary", "Origin");
    const std::string_view origin = requestVariable(request, "HTTP_ORIGIN");
    // Only an origin that is named may act as the visitor.
    if (std::ranges::count(config.cors, origin) > 0) {
        headers.emplace_back("Access-Control-Allow-Origin", origin);
        headers.emplace_back("Access-Control-Allow-Credentials", "true");
        return true;
    }
    const bool isOpen = std::ranges::count(config.cors, "*") > 0;
    if (isOpen)
        headers.emplace_back("Access-Control-Allow-Origin", "*");
    return isOpen;
}

} // namespace

bool isPreflight(const Request& request, const Config& config) {
    return !config.cors.empty() && requestVariable(request, "REQUEST_METHOD") == "OPTIONS" &&
           !requestVariable(request, "HTTP_ACCESS_CONTROL_REQUEST_METHOD").empty();
}

Response answerPreflight(const Request& request, const Config& config) {
    Response response;
    response.status = allowOrigin(request, config, response.headers) ? 204 : 403;
    if (response.status == 204) {
        response.headers.emplace_back("Access-Control-Allow-Methods",
                                      requestVariable(request, "HTTP_ACCESS_CONTROL_REQUEST_METHOD"));
        if (const std::string_view names = requestVariable(request, "HTTP_ACCESS_CONTROL_REQUEST_HEADERS");
            !names.empty())
            response.headers.emplace_back("Access-Control-Allow-Headers", names);
        response.headers.emplace_back("Access-Control-Max-Age", "600");
    }
    finishHeaders(response, false);
    return response;
}

void addCorsHeaders(const Request& request, const Config& config, Response& response) {
    if (config.cors.empty() || findHeader(response.headers, "Access-Control-Allow-Origin") != nullptr)
        return;
    std::string own;
    for (const auto& [name, value] : response.headers)
        if (!equalsIgnoringCase(name, "Set-Cookie") && !equalsIgnoringCase(name, "Content-Type"))
            own += concat(own.empty() ? "" : ", ", name);
    if (allowOrigin(request, config, response.headers) && !own.empty())
        addDefaultHeader(response.headers, "Access-Control-Expose-Headers", own);
}

} // namespace heitml
