// The reports of requests that ended in a redirect. Each waits for the request that follows it.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "cgi/request/folder_server.hpp"
#include "heitml/response.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <vector>

namespace heitml::develop::editor {

class Redirects {
public:
    void add(const cgi::HttpRequest& request, const Response& response, Json report);
    /// Those that led to this request, the first one first.
    std::vector<Json> take(const cgi::HttpRequest& request);

private:
    struct Chain {
        std::string browser;
        /// Unknown when the redirect has changed them.
        std::optional<std::string> cookies;
        std::string location;
        std::chrono::steady_clock::time_point time;
        std::vector<Json> reports;
    };

    std::vector<Chain> chains_;
};

} // namespace heitml::develop::editor
