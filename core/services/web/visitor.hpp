// Who is asking. Behind a proxy only its headers tell, and anyone can write those, so they count only when they come
// from an address in the option `trustedproxies`.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <optional>
#include <string_view>

namespace heitml {

/// A CGI variable, by its name in any case.
std::optional<std::string_view> findVariable(const Request& request, std::string_view name);

/// The nearest address on the request's way that is not a trusted proxy's.
std::optional<std::string_view> visitorAddress(const Request& request, const Config& config);
bool visitorUsesHttps(const Request& request, const Config& config);
bool isDebuggingAllowed(const Request& request, const Config& config);

} // namespace heitml
