#include "cgi/request/folder_server.hpp"

#include "cgi/config/configuration.hpp"
#include "cgi/request/clean_urls.hpp"
#include "cgi/request/routes.hpp"
#include "cgi/request/url_encoded.hpp"
#include "support/concat.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"
#include "support/web/notices.hpp"

#include <algorithm>
#include <utility>

namespace heitml::cgi {
namespace {

Response plainAnswer(int status, std::string body, Request::Pairs headers = {}) {
    Response response{status, std::move(headers), Body(std::move(body)), {}, {}};
    finishHeaders(response, false);
    return response;
}

Response redirectToFolder(const HttpRequest& request) {
    // One leading slash only, or the rest would be a host.
    const std::string_view path = request.path();
    const std::string_view name = path.substr(std::min(path.find_first_not_of("/\\"), path.size()));
    // A browser would keep a permanent answer to a GET for every site that is later served on this port.
    const int status = request.method == "GET" || request.method == "HEAD" ? 307 : 308;
    return plainAnswer(status, "", {{"Location", concat("/", name, "/", request.target.substr(path.size()))}});
}

/// Empty unless the response is the router's, and names a page.
std::string routedPageIn(const Response& response) {
    return std::string(response.error ? "" : headerIn(response.headers, routedPageHeader));
}

} // namespace

FolderServer::FolderServer(std::string folder, int port, std::string program, Gateway::Adjustment adjust)
    : folder_(std::move(folder)), port_(port),
      gateway_(std::move(program), [served = folder_, adjust = std::move(adjust)](Request& request, Config& config) {
          // Without a marked root, the served folder would be it.
          if (request.documentRoot != served)
              request.formerRoot = served;
          if (adjust)
              adjust(request, config);
      }) {}

FolderServer::Answer FolderServer::answer(const HttpRequest& request, BodySource& body) {
    using Kind = Route::Kind;
    const std::string path = decodePercents(request.path());
    if (!path.starts_with('/') || path.find('\0') != std::string::npos)
        return {plainAnswer(400, plainNotice(400, "the address is not valid"))};
    const Route route = findFile(folder_, path);
    if (route.kind == Kind::Page)
        return {call(request, body, route.name, route.pathInfo, "")};
    if (route.kind == Kind::File && (request.method == "GET" || request.method == "HEAD"))
        return {{}, folder_ + route.name};
    if (route.kind == Kind::FolderWithoutSlash && findFile(folder_, path + "/").kind != Kind::Missing)
        return {redirectToFolder(request)};

    const std::string refusal = concat("/", refusalStandIn);
    Response response =
        call(request, body, route.kind == Kind::Forbidden ? refusal : concat("/", routerStandIn), "", path);
    if (const std::string page = routedPageIn(response); !page.empty())
        return {call(request, body, findFile(folder_, page).kind == Kind::Page ? page : refusal, "", path)};
    if (response.status == 405)
        response.headers.emplace_back("Allow", "GET, HEAD");
    return {std::move(response)};
}

Response FolderServer::call(const HttpRequest& request, BodySource& body, std::string_view name,
                            std::string_view pathInfo, std::string_view cleanPath) {
    const std::string& target = request.target;
    const std::string markedRoot = findMarkedRoot(folder_);
    Request::Pairs variables{{"GATEWAY_INTERFACE", "CGI/1.1"},
                             {"SERVER_SOFTWARE", "heitml"},
                             {"SERVER_NAME", "localhost"},
                             {"SERVER_ADDR", "127.0.0.1"},
                             {"REMOTE_ADDR", "127.0.0.1"},
                             {"REQUEST_SCHEME", "http"},
                             {"SERVER_PORT", concat(port_)},
                             {"SERVER_PROTOCOL", request.protocol},
                             {"REQUEST_METHOD", request.method},
                             {"REQUEST_URI", target},
                             {"QUERY_STRING", target.substr(std::min(request.path().size() + 1, target.size()))},
                             {"DOCUMENT_ROOT", markedRoot.empty() ? folder_ : markedRoot},
                             {"SCRIPT_NAME", std::string(name)},
                             {"HEITML_PAGE", concat(folder_, name)},
                             {"HEITML_ROUTE", std::string(cleanPath)},
                             {"PATH_INFO", std::string(pathInfo)},
                             {"CONTENT_LENGTH", request.bodySize > 0 ? concat(request.bodySize) : ""}};
    for (const auto& [header, value] : request.headers)
        addHeaderVariable(variables, header, value);
    return gateway_.answer(Variables(variables), body);
}

} // namespace heitml::cgi
