// The options that there are, and how each reads its value.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::cgi {

/// Starts the names that a site makes up itself.
inline constexpr std::string_view settingPrefix = "setting.";
inline constexpr std::string_view programPrefix = "program.";
inline constexpr std::string_view schedulePrefix = "schedule.";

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

/// `name` is in lower case.
bool isOptionName(std::string_view name);
/// "did you mean …?" for an unknown name, or nothing.
std::string suggestionFor(std::string_view name);

/// Nothing for a word that is neither on nor off.
std::optional<bool> truthOf(std::string_view value);
/// Of a list that is split by `;`.
std::vector<std::string> itemsOf(std::string_view list);

/// Gives the option its value. A relative path counts from the section's folder, or else the file's; `include` adds.
void apply(const Setting& setting, Config& config);
bool isOn(const Setting& setting);
[[noreturn]] void failAt(const Location& location, std::string message, std::string suggestion = {});

} // namespace heitml::cgi
