// The paths under which a web server may know a folder. The data and the configuration of a site follow its path as it
// is written, so with a link such as `current` there are several, and a command is not told which one counts.
#pragma once

#include <string>
#include <vector>

namespace heitml::cgi {

struct SitePaths {
    /// `root` is normal. `sections` are those of the global configuration.
    SitePaths(const std::string& root, const std::vector<std::string>& sections);

    /// As the user's shell writes it, if the root was found from the working directory.
    std::string meant;
    /// Without links.
    std::string real;
    /// All that lead to the folder, with the root first.
    std::vector<std::string> all;
    /// Those that lead through a link to a folder beside it, as `current` does for a release that is not live.
    std::vector<std::string> ofNeighbours;
    /// Roots that a web server has used, and that hold the folder.
    std::vector<std::string> above;

private:
    void consider(const std::string& path);
    void considerLinksIn(const std::string& folder);
    void considerBelow(const std::string& link);
};

} // namespace heitml::cgi
