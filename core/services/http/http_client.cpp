#include "services/http/http_client.hpp"

#include "services/http/content_coding.hpp"
#include "services/http/curl.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/web/domain_names.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr int mostRedirects = 10;
constexpr std::size_t mostHeaders = 1000;

void requireReachable(const curl::Url& url, const Config& config, bool isRedirect) {
    const std::string_view subject = isRedirect ? "a redirect to " : "";
    if (url.scheme() != "http" && url.scheme() != "https")
        fail(
            concat("httprequest: ", subject, quote(url.scheme() + ":"), " is refused: only http and https are spoken"));
    const auto isListed = [&](std::string_view written) {
        const std::string_view name = written.substr(0, written.find(':'));
        const std::string entry = concat(asciiDomain(name).value_or(std::string(name)), written.substr(name.size()));
        return equalsIgnoringCase(entry, url.host()) || equalsIgnoringCase(entry, url.hostAndPort());
    };
    if (config.secure && std::ranges::none_of(config.httpHosts, isListed))
        fail(concat("httprequest: ", subject, quote(url.hostAndPort()),
                    " is refused while the option secure is on, because the option httphosts does not list it"),
             "add the host to httphosts in the configuration file");
}

void takeHeaderLine(HttpHeaders& headers, std::string_view line) {
    const std::size_t colon = line.find(':');
    if (line.starts_with("HTTP/")) // What came before was an interim answer, or a proxy's.
        headers.clear();
    else if ((line.starts_with(' ') || line.starts_with('\t')) && !headers.empty())
        headers.back().second += concat(" ", trimSpace(line));
    else if (colon != std::string_view::npos && colon > 0)
        headers.emplace_back(line.substr(0, colon), trimSpace(line.substr(colon + 1)));
    if (headers.size() > mostHeaders)
        fail(concat("httprequest: the answer has more than the limit of ", mostHeaders, " headers"));
}

HttpAnswer transferOnce(const curl::Url& url, const HttpRequest& request, Sink& body) {
    curl::Transfer transfer(url, body.budget());
    transfer.set(CURLOPT_USERAGENT, "heitml");
    transfer.set(CURLOPT_ACCEPT_ENCODING, "");
    transfer.set(CURLOPT_HTTP_CONTENT_DECODING, 0L);
    transfer.set(CURLOPT_CUSTOMREQUEST, request.method.c_str());
    transfer.set(CURLOPT_NOBODY, request.method == "HEAD" ? 1L : 0L);
    // Some servers refuse these methods without a length.
    if (request.body || request.method == "POST" || request.method == "PUT" || request.method == "PATCH")
        transfer.upload(request.body.value_or(""));
    // To libcurl, `Name:` takes a header away and `Name;` sends it empty. Waiting for 100 Continue costs a second.
    std::vector<std::string> lines{"Expect:"};
    for (const auto& [name, value] : request.headers)
        lines.push_back(trimSpace(value).empty() ? name + ";" : concat(name, ": ", value));
    transfer.setList(CURLOPT_HTTPHEADER, lines);

    HttpAnswer answer;
    Reservation headerMemory(body.budget());
    transfer.onHeaderLine = [&](std::string_view line) {
        headerMemory.add(line.size());
        takeHeaderLine(answer.headers, line);
    };
    transfer.onBody = [&](std::string_view bytes) { body.append(bytes); };
    transfer.perform(concat("httprequest to ", url.hostAndPort()), request.patience);
    answer.status = transfer.status();
    return answer;
}

bool isRedirect(int status) {
    return status == 301 || status == 302 || status == 303 || status == 307 || status == 308;
}

/// As browsers do. Any header may hold a key, so another site gets only those that describe the content.
void adaptToRedirect(HttpRequest& request, int status, bool isSameOrigin) {
    const bool becomesGet = status == 303 ? request.method != "HEAD" : status < 303 && request.method == "POST";
    if (becomesGet) {
        request.method = "GET";
        request.body.reset();
    }
    std::erase_if(request.headers, [&](const auto& header) {
        if (startsWithIgnoringCase(header.first, "Content-"))
            return becomesGet;
        return !isSameOrigin && !startsWithIgnoringCase(header.first, "Accept") &&
               !equalsIgnoringCase(header.first, "User-Agent");
    });
}

} // namespace

HttpAnswer exchangeHttp(HttpRequest request, const Config& config, Sink& body) {
    const auto deadline = std::chrono::steady_clock::now() + request.patience;
    const Sink::Mark start = body.mark();
    curl::Url url;
    // The text is not quoted, since a URL may hold a key.
    if (!url.moveTo(request.url))
        fail("httprequest: parameter 'url' must be a whole URL, such as \"https://example.com/path\"");
    for (int redirects = 0;; ++redirects) {
        if (!request.isForProvider)
            requireReachable(url, config, redirects > 0);
        else if (url.scheme() != "https" &&
                 (url.scheme() != "http" || !url.isLoopback() || !config.oidcIssuer.starts_with("http:")))
            fail(concat("the provider's address ", quote(url.hostAndPort()), " is refused, because it is not https"));
        HttpAnswer answer = transferOnce(url, request, body);
        const std::string* const location = findHeader(answer.headers, "Location");
        if (!isRedirect(answer.status) || location == nullptr) {
            unpackBody(answer.headers, body);
            return answer;
        }
        if (redirects == mostRedirects)
            fail(concat("httprequest: more than the limit of ", mostRedirects, " redirects"));
        const std::string origin = url.scheme() + url.hostAndPort();
        if (!url.moveTo(*location))
            fail(concat("httprequest: the answer redirects to ", quote(*location), ", which is no URL"));
        adaptToRedirect(request, answer.status, origin == url.scheme() + url.hostAndPort());
        request.patience = std::chrono::ceil<std::chrono::milliseconds>(deadline - std::chrono::steady_clock::now());
        body.rollBack(start);
    }
}

} // namespace heitml
