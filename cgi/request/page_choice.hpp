// Which page a request is for.
#pragma once

#include "cgi/request/variables.hpp"
#include "heitml/request.hpp"

#include <string>

namespace heitml::cgi {

/// Sets the request's page, document root and variables. `program` is the interpreter's own file. Fails with status
/// 403 or 404.
void choosePage(Request& request, const Variables& variables, const std::string& program);

} // namespace heitml::cgi
