#include "cgi/config/configuration.hpp"

#include "cgi/config/config_file.hpp"
#include "support/failure.hpp"
#include "support/files.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <optional>

namespace heitml::cgi {
namespace {

using Settings = std::vector<Setting>;

std::optional<Settings> readSettings(const std::string& path, bool isGlobal, std::vector<std::string>& warnings) {
    constexpr std::size_t largestFile = std::size_t{1} << 20U;
    std::optional<FileContents> contents = readFile(path, largestFile);
    if (!contents)
        return std::nullopt;
    if (contents->bytes.size() > largestFile)
        failAt({path, 0, 0, {}}, "the file is larger than the limit of 1 MB of configuration");
    return parseConfigFile(path, std::move(contents->bytes), isGlobal, warnings);
}

/// Sets `path` to the file that was read, if one was.
Settings readGlobal(std::string_view named, const std::string& program, std::string& path,
                    std::vector<std::string>& warnings) {
    path = named.empty() ? joinPath(directoryOf(program), ".heitml") : normalPath(named);
    std::optional<Settings> settings = readSettings(path, true, warnings);
    // Going on without it could lose `secure`, or put data in another place.
    if (!settings && !named.empty() && path != "/dev/null")
        failAt({path, 0, 0, {}}, "HEITML_CONFIG names this configuration file, but there is no such file");
    if (!settings && named.empty())
        settings = readSettings(path = "/etc/heitml/heitml.conf", true, warnings);
    return settings ? std::move(*settings) : Settings();
}

/// With the symbolic links resolved in as much of it as exists.
std::string resolved(const std::string& path) {
    std::array<char, PATH_MAX> result{};
    if (realpath(path.c_str(), result.data()) != nullptr || path == "/")
        return result.data();
    return joinPath(resolved(std::string(directoryOf(path))), fileNameOf(path));
}

/// For a local file, under a global `secure=on`.
void confine(const Setting& setting, const std::string& site) {
    Config named;
    apply(setting, named);
    std::vector<std::string> paths = std::move(named.include);
    if (setting.name == "datadir")
        paths.push_back(named.dataDir);
    if (setting.name == "dbname" && (setting.value.starts_with('/') || hasParentStep(setting.value)))
        paths.push_back(setting.value.starts_with('/') ? normalPath(setting.value) : "/");
    if (setting.name == "includeall" && named.includeAll)
        paths.emplace_back("/");
    if (setting.name == "sendmailprog")
        failAt(setting.location,
               "a local file cannot name a program (sendmailprog) while the global file says secure=on");
    for (const std::string& path : paths)
        if (!isInside(resolved(path), resolved(site)))
            failAt(setting.location,
                   concat(setting.name, " cannot lead outside the site while the global file says secure=on"));
}

/// Gathers the options of a page. Each group of settings that it takes is more specific than the one before.
class Merger {
public:
    void take(const Settings& group) {
        std::vector<std::string> lessSpecific = std::exchange(config.include, {});
        for (const Setting& setting : group)
            apply(setting, config);
        config.include.insert(config.include.end(), lessSpecific.begin(), lessSpecific.end());
    }

    Config config;
};

} // namespace

Config loadConfig(const Request& request, std::string_view named, const std::string& program,
                  std::vector<std::string>& warnings) {
    const std::string_view folder = directoryOf(request.page);
    std::string globalPath;
    Settings global = readGlobal(named, program, globalPath, warnings);
    std::erase_if(
        global, [&](const Setting& setting) { return !setting.section.empty() && !isInside(folder, setting.section); });
    Merger merger;
    bool overrules = false;
    bool confines = false;
    // The sections that apply lie on one path, so a longer name is a deeper folder.
    for (std::size_t length = 0; length <= folder.size() && !global.empty(); ++length) {
        Settings group;
        std::ranges::copy_if(global, std::back_inserter(group),
                             [&](const Setting& line) { return line.section.size() == length; });
        for (const Setting& setting : group) {
            overrules = setting.name == "overrule" ? isOn(setting) : overrules;
            confines = setting.name == "secure" ? isOn(setting) : confines;
        }
        merger.take(group);
    }

    // A page outside the document root, as in a cgi-bin, has only the file beside it.
    const std::string site(isInside(folder, request.documentRoot) ? request.documentRoot : folder);
    for (std::size_t end = site.size();; end = std::min(folder.find('/', end + 1), folder.size())) {
        const std::string path = joinPath(folder.substr(0, end), ".heitml");
        if (std::optional<Settings> local = path != globalPath ? readSettings(path, false, warnings) : std::nullopt) {
            std::erase_if(*local, [&](const Setting& setting) {
                return !overrules && setting.name != "include" &&
                       std::ranges::count(global, setting.name, &Setting::name) > 0;
            });
            for (const Setting& setting : *local)
                if (confines)
                    confine(setting, site);
            merger.take(*local);
        }
        if (end == folder.size())
            return std::move(merger.config);
    }
}

} // namespace heitml::cgi
