// Finds the configuration files that bear on a page, and settles between them.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// `named` is the value of HEITML_CONFIG. The request's paths are normal. The files are read each time: that takes a
/// few system calls, no more than checking whether they changed.
Config loadConfig(const Request& request, std::string_view named, const std::string& program,
                  std::vector<std::string>& warnings);

} // namespace heitml::cgi
