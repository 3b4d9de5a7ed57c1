// Clean URLs behind a web server, whose access rules for the page's own file must still hold. The server hands over a
// path that names no file together with a stand-in, which is the `.hei` name that it has checked the visitor for.
//
// nginx, and our own servers, first ask the way under the name `routerStandIn`, and then request the page that they
// are told. Apache cannot keep a body over two steps. It rewrites the path to its last step plus `.hei`, in the deepest
// folder that exists; for a plain name, that is the page itself. Caddy and lighttpd have their rules for addresses, not
// for files. Once those have passed, they request `finderStandIn`, which finds the page and runs it in one step.
#pragma once

#include "cgi/config/configuration.hpp"
#include "heitml/request.hpp"
#include "heitml/response.hpp"

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::cgi {

inline constexpr std::string_view routerStandIn = "heitml:route.hei";
inline constexpr std::string_view finderStandIn = "heitml:find.hei";
/// Under this name a web server asks for the error page, for a request that it refused itself.
inline constexpr std::string_view refusalStandIn = "heitml:403.hei";
/// In the router's answer, the decoded URL path of the page's own file.
inline constexpr std::string_view routedPageHeader = "Heitml-Page";

using SiteLoader = std::function<Site(Request& request)>;

/// The request's page is a stand-in that no access rule was checked for.
bool isQuestionForRouter(const Request& request);
Response answerOfRouter(const std::string& page);

/// The decoded path that the visitor asked for, if the request's page is `finderStandIn`. Otherwise empty.
std::string pathForFinder(const Request& request);
/// The redirect that gives such a path its last slash, if it names a folder with an index.
std::optional<Response> answerForFolder(const Request& request, std::string_view path);

/// Turns a request for a stand-in into one for the page of that decoded path, and gives the URL path of its file.
/// `site` is set also when it fails, with status 403, 404 or 405, so that the error page is known.
/// `isForFinder` says that the path is that of pathForFinder().
std::string followCleanUrl(Request& request, std::string_view path, bool isForFinder, const SiteLoader& load,
                           Site& site);

/// A decoded path as a link: it can gain no query, and name no other host.
std::string encodePath(std::string_view path);

} // namespace heitml::cgi
