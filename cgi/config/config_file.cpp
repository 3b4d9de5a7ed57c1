#include "cgi/config/config_file.hpp"

#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <cstring>

namespace heitml::cgi {
namespace {

/// No message here quotes the value, which may be a password.
std::string_view unquote(std::string_view value, const Location& location) {
    if (value.starts_with('"')) {
        if (value.size() < 2 || !value.ends_with('"'))
            failAt(location, "the value's double quote is not closed at the end of the line");
        return value.substr(1, value.size() - 2);
    }
    if (std::ranges::any_of(itemsOf(value), [](const std::string& item) { return std::ranges::any_of(item, isSpace); }))
        failAt(location, "a value with blanks needs double quotes", "a comment needs a line of its own");
    return value;
}

/// Why a line of that name has no effect there. Empty when it has one.
std::string_view problemWith(std::string_view name, std::string_view path, bool isGlobal, bool isInSection) {
    if (!isOptionName(name))
        return " is unknown";
    if (name == "overrule" && !isGlobal)
        return " counts only in the global file";
    if (name == "root" && (fileNameOf(path) != ".heitml" || isInSection))
        return " counts only in the .heitml file of the site's own folder";
    return {};
}

void check(const Setting& setting) {
    Config trial;
    apply(setting, trial);
}

/// What other programs call the options for a database or mail is too far from our names for a guess by spelling.
std::string hintFor(std::string_view name) {
    const auto isOneOf = [&](std::initializer_list<std::string_view> names) {
        return std::ranges::find(names, name) != names.end();
    };
    if (isOneOf({"database", "db", "dsn", "dburl", "db_url", "databaseurl", "database_url"}))
        return "name a database with dbsys, dbname, dbhost, dbport, user and passwd";
    if (isOneOf({"dbpassword", "dbpasswd", "dbpass", "db_password", "password"}))
        return "did you mean 'passwd'?";
    if (isOneOf({"dbuser", "dbusername", "db_user", "username"}))
        return "did you mean 'user'?";
    if (isOneOf({"dbtype", "dbdriver", "dbengine", "db_type", "db_connection", "driver"}))
        return "did you mean 'dbsys'?";
    if (isOneOf({"smtp", "smtphost", "smtp_host", "smtpport", "mailhost", "mailserver"}))
        return "name a mail server with smtpurl, smtpuser and smtppasswd";
    if (isOneOf({"mailfrom", "mail_from", "from", "sender"}))
        return "did you mean 'mailsender'?";
    return suggestionFor(name);
}

std::string warningOf(const Location& location, std::string_view name, std::string_view problem) {
    const std::string hint = !isOptionName(name) ? hintFor(name) : "";
    std::string text =
        Error{concat("the option ", quote(name), problem, hint.empty() ? "" : "; ", hint), location, {}, {}, {}, true}
            .describe();
    text.pop_back();
    return text;
}

std::string decodeAt(const std::string& path, std::string bytes) {
    try {
        return decodeFile(std::move(bytes));
    } catch (Failure& failure) {
        failure.error.location = {path, 1, 1, {}};
        throw;
    }
}

/// Their names and values are not checked yet.
std::vector<Setting> variablesWithPrefix(const char* const* list) {
    constexpr std::string_view prefix = "HEITML_";
    std::vector<Setting> settings;
    for (; *list != nullptr; ++list) {
        if (std::strncmp(*list, prefix.data(), prefix.size()) != 0)
            continue;
        const std::string_view entry = *list;
        const std::string_view variable = entry.substr(0, entry.find('='));
        const std::string_view value = entry.substr(std::min(variable.size() + 1, entry.size()));
        std::string name = lowerCase(variable.substr(prefix.size()));
        // The web servers' configurations pass these with a request.
        if (name == "config" || name == "page" || name == "route" || name == "route_folder")
            continue;
        // Only a family of options has more than one word in its name, and a variable's name can have no dot.
        if (const std::size_t mark = name.find('_');
            mark != std::string::npos && isOptionName(name.substr(0, mark) + ".x"))
            name[mark] = '.';
        settings.push_back({std::move(name), std::string(value), {std::string(variable), 0, 0, {}}, {}, false});
    }
    return settings;
}

/// Of the last line with that name, in a file that may be broken anywhere else.
std::optional<std::string> lastValueIn(std::string bytes, std::string_view name) {
    std::string text;
    try {
        text = decodeFile(std::move(bytes));
    } catch (const Failure&) {
        return std::nullopt;
    }
    std::optional<std::string> value;
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = trimSpace(takeLine(rest));
        const std::size_t sign = line.find('=');
        if (sign != std::string_view::npos && equalsIgnoringCase(trimSpace(line.substr(0, sign)), name))
            std::erase(value.emplace(trimSpace(line.substr(sign + 1))), '"');
    }
    return value;
}

std::string_view problemInEnvironment(std::string_view name) {
    return problemWith(name, "", true, false);
}

} // namespace

std::vector<Setting> parseConfigFile(const std::string& path, std::string bytes, bool isGlobal,
                                     std::vector<std::string>& warnings) {
    constexpr std::size_t mostWarnings = 20;
    const std::string text = decodeAt(path, std::move(bytes));
    std::vector<Setting> settings;
    std::string section;
    Location location{path, 0, 1, {}};
    for (std::string_view rest = text; !rest.empty();) {
        const std::string_view line = trimSpace(takeLine(rest));
        ++location.line;
        if (line.empty() || line.starts_with('#'))
            continue;
        if (line.find('\0') != std::string_view::npos)
            failAt(location, "the line contains a NUL byte", "save the file as UTF-8");
        if (line.starts_with('[') && line.ends_with(']') && line.size() > 2) {
            if (!isGlobal)
                failAt(location, "a [section] can stand only in the global file");
            const std::string_view folder = trimSpace(line.substr(1, line.size() - 2));
            section =
                normalPath(joinPath(directoryOf(path), folder.starts_with('"') ? unquote(folder, location) : folder));
            continue;
        }
        const std::size_t sign = line.find('=');
        std::string name = lowerCase(trimSpace(line.substr(0, sign)));
        if (sign == std::string_view::npos || name.empty() || std::ranges::any_of(name, isSpace))
            failAt(location, "a line must be 'name = value', '[directory]' or a comment that starts with #");
        if (const std::string_view problem = problemWith(name, path, isGlobal, !section.empty()); !problem.empty()) {
            if (warnings.size() < mostWarnings)
                warnings.push_back(warningOf(location, name, problem));
            continue;
        }
        settings.push_back({std::move(name), std::string(unquote(trimSpace(line.substr(sign + 1)), location)), location,
                            section, !isGlobal});
        check(settings.back());
    }
    return settings;
}

std::vector<Setting> readEnvironment(const char* const* list, std::vector<std::string>& warnings) {
    std::vector<Setting> settings;
    for (Setting& setting : variablesWithPrefix(list)) {
        if (const std::string_view problem = problemInEnvironment(setting.name); !problem.empty()) {
            if (!suggestionFor(setting.name).empty() || setting.name == "root")
                warnings.push_back(warningOf(setting.location, setting.name, problem));
        } else if (setting.name.starts_with(settingPrefix) || !setting.value.empty()) {
            check(settings.emplace_back(std::move(setting)));
        }
    }
    return settings;
}

std::vector<std::string> warningsOfEnvironment(const char* const* list) {
    std::vector<std::string> warnings;
    for (const Setting& setting : variablesWithPrefix(list))
        if (const std::string_view problem = problemInEnvironment(setting.name); !problem.empty())
            warnings.push_back(warningOf(setting.location, setting.name, problem));
    return warnings;
}

bool marksRoot(std::string bytes) {
    const std::optional<std::string> value = lastValueIn(std::move(bytes), "root");
    // A bad value counts, so that the file is read and the mistake is reported.
    return value && truthOf(*value).value_or(true);
}

bool namesGuard(std::string bytes) {
    return lastValueIn(std::move(bytes), "guard").has_value();
}

} // namespace heitml::cgi
