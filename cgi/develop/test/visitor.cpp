#include "cgi/develop/test/visitor.hpp"

#include "cgi/develop/common/media_types.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <utility>

namespace heitml::develop::testing {
namespace {

constexpr int mostRedirects = 20;
constexpr std::size_t largestFile = std::size_t{64} << 20U;

/// The path and query that a reference means on the page at `base`. Nothing when it leads to another site.
std::optional<std::string> resolve(std::string_view base, std::string_view reference) {
    reference = reference.substr(0, reference.find('#'));
    if (constexpr std::string_view origin = "http://localhost/"; reference.starts_with(origin))
        reference.remove_prefix(origin.size() - 1);
    if (reference.starts_with("//") || reference.find(':') < reference.find_first_of("/?"))
        return std::nullopt;
    if (reference.empty())
        return std::string(base);
    const std::string_view basePath = base.substr(0, base.find('?'));
    const std::string_view path = reference.substr(0, reference.find('?'));
    const std::string_view query = reference.substr(path.size());
    if (path.empty())
        return concat(basePath, query);
    const std::string whole = concat(path.starts_with('/') ? "" : basePath.substr(0, basePath.rfind('/') + 1), path);
    const std::string normal = normalPath(whole);
    const bool namesFolder = whole.ends_with('/') || whole.ends_with("/.") || whole.ends_with("/..");
    return concat(normal, namesFolder && normal != "/" ? "/" : "", query);
}

Response responseWithFile(const std::string& path) {
    std::optional<FileContents> contents = readFile(path, largestFile);
    if (!contents || contents->bytes.size() > largestFile)
        fail(concat(path, " cannot be read, or is larger than the limit of 64 MB"));
    return {200, {{"Content-Type", std::string(mediaTypeOf(path))}}, Body(std::move(contents->bytes)), {}, {}};
}

} // namespace

Data Visitor::go(Submission request) {
    if (!resolve(url_, request.url))
        fail(concat(quote(request.url), " is not on this site"));
    for (int redirects = 0; const std::optional<std::string> url = resolve(url_, request.url); ++redirects) {
        if (redirects > mostRedirects)
            fail(concat("more than the limit of ", mostRedirects, " redirects, the last to ", *url));
        url_ = *url;
        fetch(request);
        const std::string* const location = findHeader(response_.headers, "Location");
        if (response_.status / 100 != 3 || location == nullptr)
            break;
        if (response_.status < 307)
            request = {"GET", ""};
        request.url = *location;
    }
    return page();
}

Data Visitor::page() const {
    const Document& shown = document();
    DataObject headers;
    for (const auto& [name, value] : response_.headers)
        headers.push_back({name, value});
    return DataObject{{"status", response_.status},
                      {"url", url_},
                      {"headers", std::move(headers)},
                      {"body", std::string(response_.body.view())},
                      {"text", isHtml() ? shown.root().text() : std::string(response_.body.view())}};
}

void Visitor::fetch(const Submission& request) {
    cgi::HttpRequest http{request.method, url_, request.headers, request.body.size()};
    addDefaultHeader(http.headers, "Host", "localhost");
    if (std::string cookies = cookies_.headerFor(http.path()); !cookies.empty())
        http.headers.emplace_back("Cookie", std::move(cookies));
    cgi::TextBody body(request.body);
    cgi::FolderServer::Answer answer = server_.answer(http, body);
    response_ = answer.file.empty() ? std::move(answer.response) : responseWithFile(answer.file);

    for (const auto& [name, value] : response_.headers)
        if (equalsIgnoringCase(name, "Set-Cookie"))
            cookies_.take(value, http.path());
    document_.emplace(isHtml() ? std::string(response_.body.view()) : "");
    transcript_.add(response_, concat(request.method, " ", url_));
}

bool Visitor::isHtml() const {
    return mediaTypeIn(headerIn(response_.headers, "Content-Type")) == "text/html";
}

const Document& Visitor::document() const {
    if (!document_)
        fail("no page has been visited yet");
    return *document_;
}

} // namespace heitml::develop::testing
