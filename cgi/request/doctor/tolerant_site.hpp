// Loads a site's configuration as far as it is sound. A line with a fault is noted and left out, and so is a file that
// cannot be read; all else goes through the same code as for a page.
#pragma once

#include "cgi/config/configuration.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

struct TolerantSite {
    /// `named` is the value of HEITML_CONFIG.
    TolerantSite(const Request& asked, std::string_view named, const std::string& program);

    /// With the root that the configuration gives it.
    Request request;
    Site site;
    /// Empty when there is none.
    std::string globalFile;
    std::vector<std::string> localFiles;
    /// Neither quotes a value, which may be a password.
    std::vector<Error> faults;
    std::vector<std::string> warnings;
    /// False when a fault could not be left out, so that `site` holds only the defaults.
    bool isLoaded = false;
    /// What was left out may have said who can see errors.
    bool mayHaveLostAccessRule = false;
};

} // namespace heitml::cgi
