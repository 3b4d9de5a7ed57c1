#include "builtins/response_head.hpp"

#include "support/ascii.hpp"

#include <algorithm>

namespace heitml {

void finishHeaders(const Request& request, Response& response) {
    auto& headers = response.headers;
    const auto has = [&](std::string_view name) {
        return std::ranges::any_of(headers, [&](const auto& header) { return equalsIgnoringCase(header.first, name); });
    };
    // With 200, Apache would serve the other page itself, under this one's address.
    if (response.status == 200 && has("Location"))
        response.status = 302;
    const bool hasContent = response.status != 204 && response.status != 304;
    if (hasContent && !has("Content-Type"))
        headers.emplace(headers.begin(), "Content-Type", "text/html; charset=utf-8");
    if (hasContent)
        headers.emplace_back("Content-Length", concat(response.body.view().size()));
    if (!has("X-Content-Type-Options"))
        headers.emplace_back("X-Content-Type-Options", "nosniff");
    const auto isHead = [](const auto& variable) {
        return variable.first == "REQUEST_METHOD" && variable.second == "HEAD";
    };
    if (!hasContent || std::ranges::any_of(request.variables, isHead))
        response.body = {};
}

} // namespace heitml
