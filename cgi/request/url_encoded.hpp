// Queries, URL-encoded bodies and cookies, decoded by cgicc.
#pragma once

#include "heitml/request.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Splits and decodes as the URL standard does. Fails with status 413 when there would be more than `maxFields`.
void addUrlEncodedFields(std::vector<Request::Field>& fields, std::string_view text, std::size_t maxFields);

/// A plus stays.
std::string decodePercents(std::string_view text);

/// From a Cookie header. Values lose their quotes and are percent-decoded; a plus stays.
Request::Pairs readCookies(std::string_view header);

} // namespace heitml::cgi
