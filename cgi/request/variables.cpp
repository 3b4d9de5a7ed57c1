#include "cgi/request/variables.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace heitml::cgi {
namespace {

/// Not a pointer, which would cost a relocation at each start.
using Name = std::array<char, 24>;

constexpr auto requestNames = std::to_array<Name>({{"AUTH_TYPE"},
                                                   {"CONTENT_LENGTH"},
                                                   {"CONTENT_TYPE"},
                                                   {"CONTEXT_DOCUMENT_ROOT"},
                                                   {"CONTEXT_PREFIX"},
                                                   {"DOCUMENT_ROOT"},
                                                   {"DOCUMENT_URI"},
                                                   {"GATEWAY_INTERFACE"},
                                                   {"HTTPS"},
                                                   {"PATH_INFO"},
                                                   {"PATH_TRANSLATED"},
                                                   {"QUERY_STRING"},
                                                   {"REDIRECT_QUERY_STRING"},
                                                   {"REDIRECT_STATUS"},
                                                   {"REDIRECT_URL"},
                                                   {"REMOTE_ADDR"},
                                                   {"REMOTE_HOST"},
                                                   {"REMOTE_IDENT"},
                                                   {"REMOTE_PORT"},
                                                   {"REMOTE_USER"},
                                                   {"REQUEST_METHOD"},
                                                   {"REQUEST_SCHEME"},
                                                   {"REQUEST_URI"},
                                                   {"SCRIPT_FILENAME"},
                                                   {"SCRIPT_NAME"},
                                                   {"SERVER_ADDR"},
                                                   {"SERVER_ADMIN"},
                                                   {"SERVER_NAME"},
                                                   {"SERVER_PORT"},
                                                   {"SERVER_PROTOCOL"},
                                                   {"SERVER_SOFTWARE"},
                                                   {"SSL_CIPHER"},
                                                   {"SSL_CLIENT_S_DN"},
                                                   {"SSL_CLIENT_VERIFY"},
                                                   {"SSL_PROTOCOL"},
                                                   {"UNIQUE_ID"}});

bool describesRequest(std::string_view name) {
    // HTTP_PROXY may be the machine's own setting, with a password in it.
    if (name.starts_with("HTTP_"))
        return name != "HTTP_PROXY";
    Name padded{};
    if (name.size() >= padded.size())
        return false;
    name.copy(padded.data(), name.size());
    // Of a fixed size, so that a comparison is a few instructions.
    return std::ranges::any_of(
        requestNames, [&](const Name& known) { return std::memcmp(known.data(), padded.data(), sizeof padded) == 0; });
}

} // namespace

Variables::Variables(const char* const* list) {
    pairs_.reserve(48);
    for (; *list != nullptr; ++list) {
        const std::string_view entry = *list;
        if (const std::size_t sign = entry.find('='); sign != std::string_view::npos)
            pairs_.emplace_back(entry.substr(0, sign), entry.substr(sign + 1));
    }
}

std::optional<std::string_view> Variables::find(std::string_view name) const {
    for (const auto& [candidate, value] : pairs_)
        if (candidate == name)
            return value;
    return std::nullopt;
}

Request::Pairs Variables::forPage() const {
    Request::Pairs result;
    result.reserve(pairs_.size());
    for (const auto& [name, value] : pairs_)
        if (describesRequest(name) && (!value.empty() || name == "QUERY_STRING" || name.starts_with("HTTP_")))
            result.emplace_back(name, value);
    // Apache checks the password for the page, and then calls the interpreter as a second request.
    if (!find("REMOTE_USER") && find("REDIRECT_HANDLER") && find("REDIRECT_REMOTE_USER"))
        result.emplace_back("REMOTE_USER", (*this)["REDIRECT_REMOTE_USER"]);
    return result;
}

void addHeaderVariable(Request::Pairs& variables, std::string_view header, std::string_view value) {
    std::string name = upperCase(header);
    if (!std::ranges::all_of(name, [](char character) { return isLetterOrDigit(character) || character == '-'; }))
        return;
    std::ranges::replace(name, '-', '_');
    if (name == "CONTENT_LENGTH" || name == "TRANSFER_ENCODING")
        return;
    name.insert(0, name == "CONTENT_TYPE" ? "" : "HTTP_");
    if (const auto earlier = std::ranges::find(variables, name, &Request::Pairs::value_type::first);
        earlier != variables.end())
        earlier->second += concat(name == "HTTP_COOKIE" ? "; " : ", ", value);
    else
        variables.emplace_back(std::move(name), value);
}

} // namespace heitml::cgi
