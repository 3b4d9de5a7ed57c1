// Keeps a command on the database that the site's visitors use.
//
// The rule: of the paths that lead to the site's folder, a command takes the one whose database a web server has used,
// or else the only one that has a database. Where that leaves a choice, or the live database may be out of sight, the
// command says so. DOCUMENT_ROOT settles the path.
#pragma once

#include "heitml/config.hpp"
#include "heitml/request.hpp"

#include <string>

namespace heitml::cgi {

enum class DatabaseUse {
    /// A page may use none, so doubt is only a warning.
    Possible,
    Certain,
};

/// Writes the request's paths as the web server does. What it has to say goes to standard error.
void followWebServer(Request& request, const std::string& program, DatabaseUse use);

/// The same request, with its paths under another root.
Request movedTo(Request request, const std::string& root);

/// The file, or the name and its server.
std::string describeDatabase(const Config& config, const std::string& documentRoot);

} // namespace heitml::cgi
