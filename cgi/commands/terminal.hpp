// What the commands that people type have in common.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Whether standard error is a terminal that wants colour.
bool wantsColour();

/// A request for that file. Its site is DOCUMENT_ROOT if that is set, else `folder`, else the file's own folder.
Request requestForFile(std::string_view file, std::string_view folder = {});
Config configForCommand(const Request& request, const std::string& program, std::vector<std::string>& warnings);

} // namespace heitml::cgi
