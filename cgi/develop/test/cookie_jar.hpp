// A visitor's cookies, kept and sent by RFC 6265. All come from one host, and no time passes in a test.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::testing {

class CookieJar {
public:
    /// Takes a Set-Cookie header from the response for that URL path.
    void take(std::string_view header, std::string_view path);
    /// The Cookie header for that URL path, or nothing.
    [[nodiscard]] std::string headerFor(std::string_view path) const;

private:
    struct Cookie {
        std::string name;
        std::string value;
        std::string path;
    };

    /// The longest paths first.
    std::vector<Cookie> cookies_;
};

} // namespace heitml::develop::testing
