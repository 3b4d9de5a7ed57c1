#include "support/web/http.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/headers.hpp"

#include <array>

namespace heitml {
namespace {

struct Reason {
    int status;
    /// Not a pointer, which would cost a relocation at each start.
    std::array<char, 24> phrase;
};

constexpr auto reasons = std::to_array<Reason>({
    {200, {"OK"}},
    {201, {"Created"}},
    {202, {"Accepted"}},
    {204, {"No Content"}},
    {206, {"Partial Content"}},
    {301, {"Moved Permanently"}},
    {302, {"Found"}},
    {303, {"See Other"}},
    {304, {"Not Modified"}},
    {307, {"Temporary Redirect"}},
    {308, {"Permanent Redirect"}},
    {400, {"Bad Request"}},
    {401, {"Unauthorized"}},
    {403, {"Forbidden"}},
    {404, {"Not Found"}},
    {405, {"Method Not Allowed"}},
    {408, {"Request Timeout"}},
    {409, {"Conflict"}},
    {410, {"Gone"}},
    {413, {"Content Too Large"}},
    {415, {"Unsupported Media Type"}},
    {416, {"Range Not Satisfiable"}},
    {422, {"Unprocessable Content"}},
    {429, {"Too Many Requests"}},
    {500, {"Internal Server Error"}},
    {501, {"Not Implemented"}},
    {503, {"Service Unavailable"}},
});

} // namespace

std::string mediaTypeIn(std::string_view header) {
    return lowerCase(trimSpace(header.substr(0, header.find(';'))));
}

bool isJsonType(std::string_view mediaType) {
    return mediaType.ends_with("/json") || mediaType.ends_with("+json");
}

bool needsSecure(std::string_view cookieName) {
    return startsWithIgnoringCase(cookieName, "__Host-") || startsWithIgnoringCase(cookieName, "__Secure-");
}

void refuse(int status, std::string message) {
    Failure failure(std::move(message));
    failure.status = status;
    throw std::move(failure);
}

void checkFieldCount(std::size_t count, std::size_t maxFields) {
    if (count > maxFields)
        refuse(413, concat("the request has more fields than maxfields (", maxFields, ")"));
}

void finishHeaders(Response& response, bool isHead) {
    auto& headers = response.headers;
    // With 200, Apache would serve the other page itself, under this one's address.
    if (response.status == 200 && findHeader(headers, "Location") != nullptr)
        response.status = 302;
    const bool hasContent = response.status != 204 && response.status != 304;
    if (hasContent && findHeader(headers, "Content-Type") == nullptr)
        headers.emplace(headers.begin(), "Content-Type", "text/html; charset=utf-8");
    if (hasContent)
        headers.emplace_back("Content-Length", concat(response.body.view().size()));
    addDefaultHeader(headers, "X-Content-Type-Options", "nosniff");
    if (!hasContent || isHead)
        response.body = {};
}

std::string_view reasonPhrase(int status) {
    for (const Reason& reason : reasons)
        if (reason.status == status)
            return reason.phrase.data();
    return "Status";
}

std::string errorPageHead(int status) {
    return concat("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
                  "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
                  "<meta name=\"color-scheme\" content=\"light dark\">\n<title>",
                  status, " ", reasonPhrase(status), "</title>\n");
}

std::string plainNotice(int status, std::string_view cause) {
    const std::string text = status == 403   ? "This address is not open to you."
                             : status == 404 ? "There is no page at this address."
                             : status < 500  ? concat("Nothing was done, because ", escapedForNotice(cause), ".")
                                             : "This page could not be shown. Please try again later.";
    return concat(errorPageHead(status), "<h1>", reasonPhrase(status), "</h1>\n<p>", text, "</p>\n");
}

std::string escapedForNotice(std::string_view text) {
    std::string html;
    for (const char character : printable(text))
        html += character == '<'   ? "&lt;"
                : character == '>' ? "&gt;"
                : character == '&' ? "&amp;"
                                   : std::string(1, character);
    return html;
}

} // namespace heitml
