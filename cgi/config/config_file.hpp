// Reads the text of one configuration file.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// A valid line `name = value`.
struct Setting {
    /// In lower case.
    std::string name;
    std::string value;
    Location location;
    /// The tree of its `[section]`, or empty.
    std::string section;
};

/// `path` is absolute. Fails on a bad line or value, with its place. Adds a line to `warnings` for an unknown name.
std::vector<Setting> parseConfigFile(const std::string& path, std::string bytes, bool isGlobal,
                                     std::vector<std::string>& warnings);

/// Gives the option its value. A relative path counts from the section's folder, or else the file's; `include` adds.
void apply(const Setting& setting, Config& config);
bool isOn(const Setting& setting);
[[noreturn]] void failAt(const Location& location, std::string message, std::string suggestion = {});

} // namespace heitml::cgi
