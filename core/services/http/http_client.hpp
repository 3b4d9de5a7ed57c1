// One HTTP exchange with another service. Redirects are followed here and not by libcurl, so that each is checked.
#pragma once

#include "heitml/config.hpp"
#include "output/sink.hpp"
#include "support/web/headers.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

struct HttpRequest {
    std::string url;
    std::string method;
    HttpHeaders headers;
    std::optional<std::string_view> body;
    /// For the whole exchange, redirects included.
    std::chrono::milliseconds patience{};
    /// To the provider of the option `oidcissuer`, or a host that it names. That needs no line in `httphosts`, but TLS.
    bool isForProvider = false;
};

struct HttpAnswer {
    int status = 0;
    HttpHeaders headers;
};

/// The answer's body, unpacked, goes to the empty `body`. Fails when no answer comes, or the configuration forbids a
/// host.
HttpAnswer exchangeHttp(HttpRequest request, const Config& config, Sink& body);

} // namespace heitml
