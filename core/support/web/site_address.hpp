// Addresses from the site's root. The root's own address is that of the requested file, less the steps that lead from
// the root to the file. Where no web server asked, it is the path of the option `siteurl`.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>

namespace heitml {

/// SCRIPT_NAME and SCRIPT_FILENAME do not go step by step with each other under a clean URL. These two variables then
/// hold the decoded address, and the file that it would name.
inline constexpr std::string_view cleanAddressVariable = "HEITML_CLEAN_PATH";
inline constexpr std::string_view cleanFileVariable = "HEITML_CLEAN_PATH_TRANSLATED";

/// The address on this host of `path`, which may have a query and a fragment. Whatever `path` is, the result starts
/// with exactly one slash and lies below the root's address.
std::string sitePath(const Request& request, const Config& config, std::string_view path);

} // namespace heitml
