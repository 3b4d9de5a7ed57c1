#include "support/web/http.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/web/headers.hpp"

#include <algorithm>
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
    {412, {"Precondition Failed"}},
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

std::vector<std::pair<std::string, std::string>> typeParametersIn(std::string_view header) {
    std::vector<std::pair<std::string, std::string>> parameters;
    for (std::size_t start = 0; (start = header.find(';')) != std::string_view::npos;) {
        header.remove_prefix(start + 1);
        const std::size_t sign = header.find_first_of("=;");
        if (sign == std::string_view::npos || header[sign] == ';')
            continue;
        std::string& value = parameters.emplace_back(lowerCase(trimSpace(header.substr(0, sign))), "").second;
        header = trimSpace(header.substr(sign + 1));
        if (!header.starts_with('"')) {
            value = trimSpace(header.substr(0, header.find(';')));
            continue;
        }
        for (header.remove_prefix(1); !header.empty() && header.front() != '"'; header.remove_prefix(1)) {
            header.remove_prefix(header.front() == '\\' && header.size() > 1 ? 1 : 0);
            value += header.front();
        }
    }
    return parameters;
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
        headers.emplace_back("Content-Length", concat(response.body.size()));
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

} // namespace heitml
