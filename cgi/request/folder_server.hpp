// Does for a folder what a web server with the shipped configuration does, for tools that have none in front of them.
#pragma once

#include "cgi/request/gateway.hpp"
#include "cgi/request/request_body.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"

#include <cstddef>
#include <string>
#include <string_view>

namespace heitml::cgi {

struct HttpRequest {
    std::string method = "GET";
    /// The path and query, encoded as a client sends them.
    std::string target;
    Request::Pairs headers{};
    std::size_t bodySize = 0;
    std::string protocol = "HTTP/1.1";

    /// The target without its query.
    [[nodiscard]] std::string_view path() const { return std::string_view(target).substr(0, target.find('?')); }
};

class FolderServer {
public:
    struct Answer {
        Response response;
        /// If set, the answer is this static file and not `response`.
        std::string file{};
    };

    /// `folder` is a normal path, and its URL is `/`. The site's root is the nearest that is marked, or else the
    /// folder.
    FolderServer(std::string folder, int port, std::string program, Gateway::Adjustment adjust);

    Answer answer(const HttpRequest& request, BodySource& body);
    /// As Gateway's. `heitml` is that program's file, and the jobs log to standard error.
    void startDueJobs(const std::string& heitml) { gateway_.startDueJobs(heitml, JobStarter::Log::OnStandardError); }

private:
    /// Requests the page with that name in the folder. `cleanPath` is the path that led there, if it is another.
    Response call(const HttpRequest& request, BodySource& body, std::string_view name, std::string_view pathInfo,
                  std::string_view cleanPath);

    std::string folder_;
    int port_;
    Gateway gateway_;
};

} // namespace heitml::cgi
