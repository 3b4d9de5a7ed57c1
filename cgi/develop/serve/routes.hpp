// What a URL path means in the served folder. It refuses the same names as the shipped Apache and nginx
// configurations, and also links that lead out of the folder.
#pragma once

#include <string>
#include <string_view>

namespace heitml::serve {

struct Route {
    enum class Kind { Page, File, FolderWithoutSlash, Forbidden, Missing };

    Kind kind;
    /// The part of the URL path that names the page, file or folder.
    std::string name{};
    /// What follows a page's name.
    std::string pathInfo{};
};

/// `root` is absolute, and `path` is decoded.
Route findRoute(const std::string& root, std::string_view path);

/// Whether a Host header names this machine. Any other name may be one that a foreign site has pointed at 127.0.0.1,
/// to read the debug pages through a visitor's browser.
bool isLocalHost(std::string_view host);

} // namespace heitml::serve
