// multipart/form-data, by RFC 7578. cgicc's own parser loses data without a word, and takes six times the memory.
#pragma once

#include "heitml/request.hpp"

#include <cstddef>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Fails with status 400 on a malformed or truncated body, and with 413 when there would be more than `maxFields`.
void addMultipartFields(std::vector<Request::Field>& fields, std::string_view contentType, std::string_view body,
                        std::size_t maxFields);

} // namespace heitml::cgi
