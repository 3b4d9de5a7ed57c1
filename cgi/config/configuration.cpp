#include "cgi/config/configuration.hpp"

#include "cgi/config/config_file.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/system/settled_file.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdlib>
#include <optional>

namespace heitml::cgi {
namespace {

using Settings = std::vector<Setting>;

constexpr std::string_view localName = ".heitml";

/// Sets `path` to the file that was read, if one was.
Settings readGlobal(SettingsFiles& reader, std::string_view named, const std::string& program, std::string& path,
                    std::vector<std::string>& warnings) {
    path = named.empty() ? joinPath(directoryOf(program), localName) : normalPath(named);
    std::optional<Settings> settings = reader.read(path, true, warnings);
    // Going on without it could lose `secure`, or put data in another place.
    if (!settings && !named.empty() && path != "/dev/null")
        failAt({path, 0, 0, {}}, "HEITML_CONFIG names this configuration file, but there is no such file");
    if (!settings && named.empty())
        settings = reader.read(path = "/etc/heitml/heitml.conf", true, warnings);
    return settings ? std::move(*settings) : Settings();
}

/// What the last line of that name says.
bool isSwitchedOn(const Settings& settings, std::string_view name, bool otherwise = false) {
    for (const Setting& setting : settings)
        otherwise = setting.name == name ? isOn(setting) : otherwise;
    return otherwise;
}

/// A file in a folder such as /tmp may be a stranger's, who must not get to configure the pages below.
bool isTrustedFor(const std::string& path, std::string_view folder) {
    struct stat file {};
    struct stat below {};
    if (stat(path.c_str(), &file) != 0 || !S_ISREG(file.st_mode))
        return false;
    return file.st_uid == 0 || file.st_uid == geteuid() || directoryOf(path) == folder ||
           (stat(std::string(folder).c_str(), &below) == 0 && file.st_uid == below.st_uid);
}

/// The nearest local file that `isWanted`, from the folder upwards.
template <class Test>
std::string searchUpwards(std::string_view folder, Test isWanted) {
    for (std::string_view current = folder;; current = directoryOf(current)) {
        if (std::string path = joinPath(current, localName); isTrustedFor(path, folder) && isWanted(path))
            return path;
        if (current == directoryOf(current))
            return {};
    }
}

/// The folder of the nearest file that marks a root, or empty. `guardAbove` is set to a file on the way, above the
/// folder's own, that names a guard.
std::string searchRoot(std::string_view folder, std::string& guardAbove) {
    const std::string file = searchUpwards(folder, [&](const std::string& path) {
        // Unless it marks the root, a file up there does not count, however broken or private it is.
        const auto contents =
            access(path.c_str(), R_OK) == 0 ? readSettledFile(path, SettingsFiles::largestFile) : std::nullopt;
        if (contents && guardAbove.empty() && directoryOf(path) != folder && namesGuard(contents->bytes))
            guardAbove = path;
        return contents && marksRoot(contents->bytes);
    });
    return file.empty() ? file : std::string(directoryOf(file));
}

/// A page directly in a cgi-bin is common, and should not pay for a search. Its file beside it is all it has.
bool mayHaveRootAbove(const Request& request) {
    return std::ranges::none_of(request.variables, [](const auto& variable) {
        return variable.first == "SCRIPT_NAME" && directoryOf(variable.second) == "/cgi-bin";
    });
}

/// With the symbolic links resolved in as much of it as exists.
std::string resolved(const std::string& path) {
    std::array<char, PATH_MAX> result{};
    if (realpath(path.c_str(), result.data()) != nullptr || path == "/")
        return result.data();
    return joinPath(resolved(std::string(directoryOf(path))), fileNameOf(path));
}

/// For a local file, under a global `secure=on`.
void confine(const Setting& setting, const std::string& site, std::string_view globalName) {
    if (setting.name == "sendmailprog" || setting.name.starts_with(programPrefix))
        failAt(setting.location,
               concat("a local file cannot name a program (", setting.name, ") while the global file says secure=on"),
               "move the line to the site's [section] of the global file");
    if (setting.name == "httphosts" || setting.name == "smtpurl" || setting.name == "oidcissuer")
        failAt(setting.location,
               concat("a local file cannot name other hosts (", setting.name, ") while the global file says secure=on"),
               "move the line to the site's [section] of the global file");
    // Names are common to all sites, so nothing tells whose a name is. The global file can say it.
    if (setting.name == "site" && setting.value != globalName)
        failAt(setting.location, "a local file cannot name the site's data (site) while the global file says secure=on",
               "move the line to the site's [section] of the global file");
    Config named;
    apply(setting, named);
    std::vector<std::string> paths = std::move(setting.name == "guard" ? named.guards : named.include);
    for (const std::string* path : {&named.dataDir, &named.dbTlsCa, &named.migrations, &named.errorPage, &named.files})
        if (!path->empty())
            paths.push_back(*path);
    if (setting.name == "dbname" && (setting.value.starts_with('/') || hasParentStep(setting.value)))
        paths.push_back(setting.value.starts_with('/') ? normalPath(setting.value) : "/");
    if (setting.name == "includeall" && named.includeAll)
        paths.emplace_back("/");
    for (const std::string& path : paths)
        if (!isInside(resolved(path), resolved(site)))
            failAt(setting.location,
                   concat(setting.name, " cannot lead outside the site while the global file says secure=on"));
}

/// Each group of settings is more specific than the one before.
void take(const Settings& group, Site& site, Settings& timeouts) {
    Config& config = site.config;
    std::vector<std::string> lessSpecific = std::exchange(config.include, {});
    for (const Setting& setting : group) {
        apply(setting, config);
        if (setting.name == "timezone")
            site.timeZonePlace = setting.location;
        if ((setting.name == "dbhost" || setting.name == "dbport" || setting.name == "passwd") &&
            !setting.value.empty())
            site.serverPlace = Location{setting.location.file, setting.location.line, 0, {}};
        site.namesDatabaseSystem = site.namesDatabaseSystem || setting.name == "dbsys";
        if (setting.name == "sessiontimeout")
            timeouts.push_back(setting);
    }
    config.include.insert(config.include.end(), lessSpecific.begin(), lessSpecific.end());
}

/// What the lines for `sessiontimeout` that bear on a page mean for a folder above it.
int timeoutIn(std::string_view folder, const Settings& timeouts) {
    Config config;
    for (const Setting& line : timeouts)
        if (line.isLocal ? directoryOf(line.location.file) == folder
                         : line.section.empty() || isInside(folder, line.section))
            apply(line, config);
    return config.sessionTimeout;
}

/// The local files from the site's folder down to the page's. One that marks a root moves the site's folder there.
std::vector<Settings> readLocal(SettingsFiles& reader, Request& request, Site& site, const std::string& globalPath,
                                const Settings& global, std::vector<std::string>& warnings) {
    const std::string_view folder = directoryOf(request.page);
    std::vector<Settings> files;
    for (std::size_t end = site.folder.size();; end = std::min(folder.find('/', end + 1), folder.size())) {
        const std::string path = joinPath(folder.substr(0, end), localName);
        Settings local = path != globalPath ? reader.read(path, false, warnings).value_or(Settings()) : Settings();
        if (isSwitchedOn(path != globalPath ? local : global, "root")) {
            site.folder = folder.substr(0, end);
            moveRoot(request, site.folder);
            // A root starts afresh, but a closed folder stays closed.
            for (Settings& outer : files)
                std::erase_if(outer, [](const Setting& line) { return line.name != "guard"; });
        }
        if (!local.empty())
            files.push_back(std::move(local));
        if (end == folder.size())
            return files;
    }
}

} // namespace

Site loadSite(Request& request, std::string_view named, const std::string& program, std::vector<std::string>& warnings,
              SettingsFiles& reader) {
    const std::string_view folder = directoryOf(request.page);
    std::string globalPath;
    Settings global = readGlobal(reader, named, program, globalPath, warnings);
    std::erase_if(
        global, [&](const Setting& setting) { return !setting.section.empty() && !isInside(folder, setting.section); });
    // Not in braces: if the copy then found no memory, GCC 12 would destroy the Config twice.
    Site site;
    site.folder = request.documentRoot;
    Settings timeouts;
    bool overrules = false;
    bool confines = false;
    // The sections that apply lie on one path, so a longer name is a deeper folder.
    std::vector<std::size_t> lengths;
    for (const Setting& line : global)
        if (std::ranges::count(lengths, line.section.size()) == 0)
            lengths.insert(std::ranges::upper_bound(lengths, line.section.size()), line.section.size());
    for (const std::size_t length : lengths) {
        Settings group;
        std::ranges::copy_if(global, std::back_inserter(group),
                             [&](const Setting& line) { return line.section.size() == length; });
        overrules = isSwitchedOn(group, "overrule", overrules);
        confines = isSwitchedOn(group, "secure", confines);
        take(group, site, timeouts);
    }
    const Settings environment = readEnvironment(environ, warnings);
    confines = isSwitchedOn(environment, "secure", confines);

    // A page outside the document root, as under an Alias, has only the file beside it, unless one above is a root.
    if (!isInside(folder, site.folder)) {
        std::string guardAbove;
        const std::string root = mayHaveRootAbove(request) ? searchRoot(folder, guardAbove) : "";
        if (root.empty() && !guardAbove.empty() && guardAbove != globalPath)
            failAt({guardAbove, 0, 0, {}},
                   concat("this file names a guard, but is not read for ", request.page,
                          ", which lies outside the document root"),
                   "add 'root = on' to the .heitml in the site's own folder");
        site.folder = root.empty() ? folder : root;
    }
    for (Settings& local : readLocal(reader, request, site, globalPath, global, warnings)) {
        std::erase_if(local, [&](const Setting& setting) {
            const auto isIn = [&](const Settings& others) {
                return std::ranges::count(others, setting.name, &Setting::name) > 0;
            };
            return setting.name != "include" && setting.name != "guard" &&
                   (isIn(environment) || (!overrules && isIn(global)));
        });
        for (const Setting& setting : local)
            if (confines)
                confine(setting, site.folder, site.config.site);
        // A worker reads the root's options, and would never see the line.
        for (const Setting& setting : local)
            if (setting.name.starts_with(schedulePrefix) && directoryOf(setting.location.file) != request.documentRoot)
                failAt(setting.location,
                       concat("a schedule belongs into the .heitml of the site's root, ", request.documentRoot),
                       "move the line there, or add root = on if this folder is a site of its own");
        take(local, site, timeouts);
    }
    take(environment, site, timeouts);
    if (site.serverPlace && !site.namesDatabaseSystem && site.config.edition >= 3)
        failAt(*site.serverPlace, "this option is for a database server, but without dbsys the site would use SQLite",
               "add dbsys = mysql or dbsys = postgres; or dbsys = sqlite if that is meant");
    if (!timeouts.empty())
        site.config.rootSessionTimeout = timeoutIn(site.folder, timeouts);
    // The pages in a cgi-bin are not the document root's, and the global file is their own.
    if (std::string& errorPage = site.config.errorPage; !errorPage.empty() && !isInside(folder, request.documentRoot)) {
        const bool isBelowGlobal = fileNameOf(globalPath) == localName && isInside(folder, directoryOf(globalPath));
        errorPage = joinPath(isBelowGlobal ? directoryOf(globalPath) : site.folder, errorPage);
    }
    return site;
}

std::vector<std::string> globalSections(std::string_view named, const std::string& program) {
    SettingsFiles reader;
    std::string path;
    std::vector<std::string> warnings;
    std::vector<std::string> sections;
    for (const Setting& line : readGlobal(reader, named, program, path, warnings))
        if (!line.section.empty() && (sections.empty() || sections.back() != line.section))
            sections.push_back(line.section);
    return sections;
}

std::string findMarkedRoot(std::string_view folder) {
    std::string guardAbove;
    return searchRoot(folder, guardAbove);
}

void moveRoot(Request& request, std::string_view folder) {
    if (request.formerRoot.empty())
        request.formerRoot = request.documentRoot;
    request.documentRoot = folder;
    if (request.formerRoot == request.documentRoot)
        request.formerRoot.clear();
}

std::string findFileAbove(std::string_view folder) {
    return searchUpwards(folder, [&](const std::string& path) { return directoryOf(path) != folder; });
}

} // namespace heitml::cgi
