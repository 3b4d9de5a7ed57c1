// The bits of HTTP that the core and the front ends both need.
#pragma once

#include "heitml/response.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml {

/// Of a Content-Type: in lower case, and without parameters.
std::string mediaTypeIn(std::string_view header);
/// Its parameters in their order, with names in lower case and values without their quotes.
std::vector<std::pair<std::string, std::string>> typeParametersIn(std::string_view header);
bool isJsonType(std::string_view mediaType);

/// The default of the option `sessioncookie`.
inline constexpr std::string_view usualSessionCookie = "heitml_session";
/// Whether a cookie's name promises browsers that it is Secure.
bool needsSecure(std::string_view cookieName);

/// Of a request that was given up because its client had gone, as in nginx's log. Nobody gets this answer.
inline constexpr int statusOfAbandoned = 499;
/// Fails with a status that blames the request.
[[noreturn]] void refuse(int status, std::string message);
void checkFieldCount(std::size_t count, std::size_t maxFields);

/// Adds the headers that every response has, once its body is in place.
void finishHeaders(Response& response, bool isHead);
/// "Status" for a code that has no phrase of its own here.
std::string_view reasonPhrase(int status);

} // namespace heitml
