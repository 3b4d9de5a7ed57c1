// What a URL path means in a folder: a real file, or else the page of a clean URL.
#pragma once

#include "heitml/request.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace heitml::cgi {

struct Route {
    enum class Kind { Page, File, FolderWithoutSlash, Forbidden, Missing };

    Kind kind;
    /// The page, file or folder, as a path from the root that starts with a slash.
    std::string name{};
    /// What follows a page's name.
    std::string pathInfo{};
    /// What each pattern in the name stands for.
    Request::Pairs values{};
};

/// By real files alone. It refuses the same names as the shipped Apache and nginx configurations, and also links that
/// lead out of the folder. `root` is absolute, and `path` is decoded.
Route findFile(const std::string& root, std::string_view path);

/// The page of a path that names no real file. At each step a plain name beats `[name]`, which beats `[...name]`.
/// Fails when two patterns in a folder would both match.
std::optional<Route> findCleanPage(const std::string& root, std::string_view path);

/// Whether some step of the path is a pattern.
bool hasPattern(std::string_view path);

} // namespace heitml::cgi
