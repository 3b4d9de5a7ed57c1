// Reads the settings of one configuration file, or of the process's environment.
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
    bool isLocal = false;
};

/// `path` is absolute. Fails on a bad line or value, with its place. Adds a line to `warnings` for an unknown name.
std::vector<Setting> parseConfigFile(const std::string& path, std::string bytes, bool isGlobal,
                                     std::vector<std::string>& warnings);

/// The variables `HEITML_OPTION` and `HEITML_SETTING_NAME` in a list that ends with null. Fails on a bad value. Other
/// programs use the prefix too, so an unknown name gives a warning only when it looks like a slip.
std::vector<Setting> readEnvironment(const char* const* list, std::vector<std::string>& warnings);
/// Whether a file says `root = on`, whatever else is in it.
bool marksRoot(std::string bytes);

/// Gives the option its value. A relative path counts from the section's folder, or else the file's; `include` adds.
void apply(const Setting& setting, Config& config);
bool isOn(const Setting& setting);
[[noreturn]] void failAt(const Location& location, std::string message, std::string suggestion = {});

} // namespace heitml::cgi
