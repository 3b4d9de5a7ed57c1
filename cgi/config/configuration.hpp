// Finds the site that a page belongs to and the configuration that bears on it, and settles between its sources.
#pragma once

#include "cgi/config/settings_files.hpp"
#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

struct Site {
    Config config;
    /// The highest folder whose `.heitml` counts. It holds the page, which the document root need not.
    std::string folder;
    /// Where `timezone` was set. Its value is not looked up until a page needs it.
    Location timeZonePlace{};
    /// The last line that makes sense only for a database server, and whether any line says `dbsys`.
    std::optional<Location> serverPlace{};
    bool namesDatabaseSystem = false;
};

/// `named` is the value of HEITML_CONFIG. The request's paths are normal; its page need not exist. A `root = on` moves
/// the request's document root.
Site loadSite(Request& request, std::string_view named, const std::string& program, std::vector<std::string>& warnings,
              SettingsFiles& reader);

inline Site loadSite(Request& request, std::string_view named, const std::string& program,
                     std::vector<std::string>& warnings) {
    SettingsFiles reader;
    return loadSite(request, named, program, warnings, reader);
}

inline Config loadConfig(Request& request, std::string_view named, const std::string& program,
                         std::vector<std::string>& warnings) {
    return loadSite(request, named, program, warnings).config;
}

/// The folders for which the global file has a section.
std::vector<std::string> globalSections(std::string_view named, const std::string& program);

/// The nearest folder that says `root = on`, from this one upwards, or nothing. For commands, which have no web server
/// to name a document root.
std::string findMarkedRoot(std::string_view folder);
/// Keeps the first root as the request's former one.
void moveRoot(Request& request, std::string_view folder);
/// The nearest `.heitml` above a folder, or nothing.
std::string findFileAbove(std::string_view folder);

} // namespace heitml::cgi
