// What the commands that people type have in common.
#pragma once

#include "cgi/config/configuration.hpp"
#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Empty when it is not set.
std::string_view environmentValue(const char* name);
/// Whether standard error is a terminal that wants colour.
bool wantsColour();

/// A request for that file, which need not exist. Its site is DOCUMENT_ROOT if that is set, else the nearest folder
/// that says `root = on`, else `folder`, else the file's own folder.
Request requestForFile(std::string_view file, std::string_view folder = {});
/// A request that stands for all the pages in a folder.
Request requestForFolder(std::string_view folder);
/// The same for a command that works on the database, under the path that the web server has for the folder.
Request requestForDatabase(std::string_view folder, const std::string& program);
/// A line for the log when a `.heitml` lies above a root that is not marked as one, and else nothing.
std::string warningOfFileAbove(const std::string& root, const std::string& program);
/// It may move the request's root further down.
Site siteForCommand(Request& request, const std::string& program, std::vector<std::string>& warnings);

inline Config configForCommand(Request& request, const std::string& program, std::vector<std::string>& warnings) {
    return siteForCommand(request, program, warnings).config;
}

} // namespace heitml::cgi
