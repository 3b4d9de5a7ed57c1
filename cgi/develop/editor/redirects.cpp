#include "cgi/develop/editor/redirects.hpp"

#include "cgi/request/url_encoded.hpp"
#include "support/web/headers.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

namespace heitml::develop::editor {
namespace {

/// The end of the address that a Location leads to, which is all that a relative one tells.
bool leadsTo(std::string_view location, std::string_view target) {
    location = location.substr(0, location.find('#'));
    if (location.starts_with("//") || location.starts_with("http://")) {
        const std::size_t path = location.find('/', location.find("//") + 2);
        location = path == std::string_view::npos ? "/" : location.substr(path);
    }
    if (location.starts_with('/'))
        return cgi::decodePercents(location) == cgi::decodePercents(target);
    while (location.starts_with("./") || location.starts_with("../"))
        location.remove_prefix(location.find('/') + 1);
    return cgi::decodePercents(target).ends_with(location == "." || location == ".." ? "/"
                                                                                     : cgi::decodePercents(location));
}

} // namespace

void Redirects::add(const cgi::HttpRequest& request, const Response& response, Json report) {
    constexpr std::size_t most = 20;
    Chain chain{std::string(headerIn(request.headers, "User-Agent")), std::nullopt,
                std::string(headerIn(response.headers, "Location")), std::chrono::steady_clock::now(), take(request)};
    if (headerIn(response.headers, "Set-Cookie").empty())
        chain.cookies = headerIn(request.headers, "Cookie");
    if (chain.reports.size() < most)
        chain.reports.push_back(std::move(report));
    if (chains_.size() == most)
        chains_.erase(chains_.begin());
    chains_.push_back(std::move(chain));
}

std::vector<Json> Redirects::take(const cgi::HttpRequest& request) {
    // A browser follows at once. The time allows for a slow page.
    const auto earliest = std::chrono::steady_clock::now() - std::chrono::minutes(1);
    std::erase_if(chains_, [&](const Chain& chain) { return chain.time < earliest; });
    const auto found = std::find_if(chains_.rbegin(), chains_.rend(), [&](const Chain& chain) {
        return chain.browser == headerIn(request.headers, "User-Agent") && leadsTo(chain.location, request.target) &&
               (!chain.cookies || *chain.cookies == headerIn(request.headers, "Cookie"));
    });
    if (found == chains_.rend())
        return {};
    std::vector<Json> reports = std::move(found->reports);
    chains_.erase(std::next(found).base());
    return reports;
}

} // namespace heitml::develop::editor
