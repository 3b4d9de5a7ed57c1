#include "cgi/request/url_encoded.hpp"

#include "support/ascii.hpp"
#include "support/replacing.hpp"
#include "support/web/http.hpp"

#include <cgicc/CgiInput.h>
#include <cgicc/CgiUtils.h>
#include <cgicc/Cgicc.h>

#include <algorithm>
#include <string>

namespace heitml::cgi {
namespace {

/// Shows cgicc a request with one variable. It never sees a body, which it would trust the declared length of.
class OneVariable final : public cgicc::CgiInput {
public:
    OneVariable(std::string_view name, std::string value) : name_(name), value_(std::move(value)) {}

    std::size_t read(char* /*data*/, std::size_t /*length*/) override { return 0; }
    std::string getenv(const char* name) override { return name == name_ ? std::move(value_) : std::string(); }

private:
    std::string_view name_;
    std::string value_;
};

} // namespace

void addUrlEncodedFields(std::vector<Request::Field>& fields, std::string_view text, std::size_t maxFields) {
    // cgicc's own splitting also cuts at `;`, drops a last name without `=`, and takes quadratic time on a run of `&`.
    while (!text.empty()) {
        const std::string_view pair = text.substr(0, text.find('&'));
        text.remove_prefix(std::min(pair.size() + 1, text.size()));
        const std::string_view name = pair.substr(0, pair.find('='));
        if (name.empty())
            continue;
        checkFieldCount(fields.size() + 1, maxFields);
        fields.push_back({cgicc::form_urldecode(std::string(name)),
                          cgicc::form_urldecode(std::string(pair.substr(std::min(name.size() + 1, pair.size()))))});
    }
}

std::string decodePercents(std::string_view text) {
    std::string encoded;
    appendReplacing(encoded, text, '+', "%2B");
    return cgicc::form_urldecode(encoded);
}

Request::Pairs readCookies(std::string_view header) {
    Request::Pairs cookies;
    if (header.empty())
        return cookies;
    OneVariable input("HTTP_COOKIE", std::string(header));
    const cgicc::Cgicc parser(&input);
    for (const cgicc::HTTPCookie& cookie : parser.getEnvironment().getCookieList()) {
        const std::string written = cookie.getValue();
        std::string_view value = trimSpace(written);
        if (value.size() >= 2 && value.starts_with('"') && value.ends_with('"'))
            value = value.substr(1, value.size() - 2);
        cookies.emplace_back(trimSpace(cookie.getName()), decodePercents(value));
    }
    return cookies;
}

} // namespace heitml::cgi
