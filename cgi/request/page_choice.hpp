// Which page a request is for.
#pragma once

#include "cgi/request/variables.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>

namespace heitml::cgi {

/// Sets the request's page, document root and variables. `program` is the interpreter's own file. Fails with status 403
/// when that was called directly. Gives the clean URL's path if the web server came by one, and else nothing.
std::string_view choosePage(Request& request, const Variables& variables, const std::string& program);

/// One of the variables that the page will see. Empty when it is not set.
std::string_view variableOf(const Request& request, std::string_view name);
/// An empty value removes it.
void correctVariable(Request& request, std::string_view name, std::string_view value);

} // namespace heitml::cgi
