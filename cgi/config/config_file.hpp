// Reads the settings of one configuration file, or of the process's environment.
#pragma once

#include "cgi/config/settings.hpp"

#include <string>
#include <vector>

namespace heitml::cgi {

/// `path` is absolute. Fails on a bad line or value, with its place. Adds a line to `warnings` for an unknown name.
std::vector<Setting> parseConfigFile(const std::string& path, std::string bytes, bool isGlobal,
                                     std::vector<std::string>& warnings);

/// The variables `HEITML_OPTION` and `HEITML_SETTING_NAME` in a list that ends with null. Fails on a bad value. Other
/// programs use the prefix too, so an unknown name gives a warning only when it looks like a slip.
std::vector<Setting> readEnvironment(const char* const* list, std::vector<std::string>& warnings);
/// One for every such variable that has no effect, slip or not. For the tools, whose user is there to read them once.
std::vector<std::string> warningsOfEnvironment(const char* const* list);
/// Whether a file says `root = on`, whatever else is in it.
bool marksRoot(std::string bytes);
/// Whether such a file has a line for `guard`.
bool namesGuard(std::string bytes);

} // namespace heitml::cgi
