#include "cgi/config/settings.hpp"

#include "support/ascii.hpp"
#include "support/cron.hpp"
#include "support/database_system.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/numbers.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/files.hpp"
#include "support/web/address_range.hpp"
#include "support/web/header_text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

namespace heitml::cgi {
namespace {

[[noreturn]] void reject(const Setting& setting, std::string_view expected) {
    failAt(setting.location, concat(setting.name, " must be ", expected, ", not ", quote(setting.value)));
}

/// `units` are letters that may follow, each 1024 times the one before.
std::size_t countIn(const Setting& setting, std::size_t least, std::size_t most, std::string_view units = {}) {
    const std::string_view text = setting.value;
    std::size_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    std::string unit = upperCase(trimSpace({end, text.end()}));
    if (!units.empty() && unit.ends_with('B'))
        unit.pop_back();
    const std::size_t power = unit.size() == 1 ? units.find(unit[0]) + 1 : 0;
    if (error != std::errc() || (power == 0 && !unit.empty()) || number > most >> (10 * power) ||
        number << (10 * power) < least)
        reject(setting,
               units.empty() ? concat("a whole number from ", least, " to ", most) : "a size such as 500K or 32M");
    return number << (10 * power);
}

std::size_t sizeIn(const Setting& setting, std::size_t least) {
    return countIn(setting, least, std::numeric_limits<std::size_t>::max() / 4, "KMG");
}

/// The index of the value among the words.
std::size_t choiceIn(const Setting& setting, std::initializer_list<std::string_view> words) {
    std::string expected;
    for (std::size_t index = 0; index < words.size(); ++index) {
        if (equalsIgnoringCase(setting.value, words.begin()[index]))
            return index;
        expected += concat(index == 0 ? "" : index + 1 == words.size() ? " or " : ", ", words.begin()[index]);
    }
    reject(setting, expected);
}

std::string pathIn(const Setting& setting, std::string_view path) {
    if (path.empty())
        reject(setting, "a path");
    return normalPath(joinPath(setting.section.empty() ? directoryOf(setting.location.file) : setting.section, path));
}

std::vector<std::string> addressesIn(const Setting& setting) {
    std::vector<std::string> ranges = itemsOf(setting.value);
    if (!std::ranges::all_of(ranges, isAddressRange))
        reject(setting, "IP addresses or localhost, or networks such as 10.0.0.0/8, split by ';'");
    return ranges;
}

void setHttpHosts(const Setting& setting, Config& config) {
    if (setting.value.find_first_of("/,@") != std::string::npos)
        reject(setting, "names such as example.com or example.com:8443, split by ';'");
    config.httpHosts = itemsOf(setting.value);
}

void setSessionCookie(const Setting& setting, Config& config) {
    constexpr std::size_t longest = 100;
    if (!isHttpToken(setting.value) || setting.value.size() > longest)
        reject(setting, "a cookie's name of up to 100 letters, digits, '-' and '_'");
    config.sessionCookie = setting.value;
}

void setSecret(const Setting& setting, Config& config) {
    constexpr std::size_t shortest = 32;
    // The message must not quote it.
    if (!setting.value.empty() && setting.value.size() < shortest)
        failAt(setting.location, "secret must be random text of at least 32 characters, as from: openssl rand -hex 32");
    config.secret = setting.value;
}

/// A global line serves many sites, so its path stays relative and counts from the root of each.
void setErrorPage(const Setting& setting, Config& config) {
    const bool hasFolder = setting.isLocal || !setting.section.empty();
    config.errorPage = hasFolder && !setting.value.empty() ? pathIn(setting, setting.value) : setting.value;
}

void setSite(const Setting& setting, Config& config) {
    if (!isSiteName(setting.value))
        reject(setting, "a name such as shop, of up to 64 letters, digits, '-', '_' and '.', that starts with a letter "
                        "or digit and does not end in a 16-digit hash");
    config.site = setting.value;
}

void setSystem(const Setting& setting, Config& config) {
    config.dbSys = lowerCase(setting.value);
    if (!db::findSystem(config.dbSys))
        reject(setting, db::systemChoices);
}

std::optional<double> secondsIn(const Setting& setting) {
    std::string_view text = setting.value;
    text.remove_suffix(text.ends_with('s') ? 1 : 0);
    return parseNumber(text);
}

void setTime(const Setting& setting, Config& config) {
    config.maxTime = secondsIn(setting).value_or(0);
    if (config.maxTime <= 0)
        reject(setting, "a number of seconds above 0");
}

void setSlowLog(const Setting& setting, Config& config) {
    config.slowLog = setting.value == "off" ? 0 : secondsIn(setting).value_or(-1);
    if (config.slowLog < 0)
        reject(setting, "a number of seconds, or off");
}

/// Words between blanks, or in single quotes. The first is a path if it has a slash, and is else looked for along PATH.
void addProgram(const Setting& setting, Config& config) {
    std::vector<std::string> words;
    bool isQuoted = false;
    for (char previous = ' '; const char character : setting.value) {
        if (!isQuoted && !isSpace(character) && isSpace(previous))
            words.emplace_back();
        if (character == '\'')
            isQuoted = !isQuoted;
        else if (isQuoted || !isSpace(character))
            words.back() += character;
        previous = character;
    }
    if (isQuoted || words.empty() || words.front().empty())
        reject(setting, "a program and its first arguments, with single quotes round any that has blanks");
    if (words.front().find('/') != std::string::npos)
        words.front() = pathIn(setting, words.front());
    config.programs.emplace_back(setting.name.substr(programPrefix.size()), std::move(words));
}

/// Takes `http://HOST[:PORT]` or the same with https from the start of a URL, as a browser would spell it. Else empty.
std::string takeOrigin(std::string_view& url) {
    const bool isSecure = startsWithIgnoringCase(url, "https://");
    if (!isSecure && !startsWithIgnoringCase(url, "http://"))
        return {};
    const std::size_t start = url.find('/') + 2;
    std::string origin = lowerCase(url.substr(0, url.find('/', start)));
    url.remove_prefix(origin.size());
    if (origin.size() == start ||
        origin.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.:[]", start) != std::string::npos)
        return {};
    return origin.ends_with(isSecure ? ":443" : ":80") ? origin.substr(0, origin.rfind(':')) : origin;
}

void setCors(const Setting& setting, Config& config) {
    config.cors.clear();
    for (const std::string& item : itemsOf(setting.value)) {
        std::string_view rest = item;
        config.cors.push_back(item == "*" ? item : takeOrigin(rest));
        if (item != "*" && (config.cors.back().empty() || rest.size() > 1))
            reject(setting, "origins such as https://app.example.com, without a path and split by ';', or *");
    }
}

void setSiteUrl(const Setting& setting, Config& config) {
    std::string_view path = setting.value;
    const std::string origin = takeOrigin(path);
    if (origin.empty() || path.find_first_of("?# \"<>") != std::string_view::npos)
        reject(setting, "the address of the site's root, such as https://example.com or https://example.com/shop");
    config.siteUrl = concat(origin, path.substr(0, path.find_last_not_of('/') + 1));
}

/// The file counts from the site's root, whichever file has the line.
void addSchedule(const Setting& setting, Config& config) {
    try {
        if (!setting.value.empty())
            if (const std::string file = CronLine(setting.value).file;
                !file.ends_with(".heitml") || file.starts_with('/') || hasParentStep(file))
                fail(concat("a schedule's file must be a path from the site's root that ends in .heitml, not ",
                            quote(file)));
    } catch (Failure& failure) {
        failure.error.location = setting.location;
        throw;
    }
    config.schedules.emplace_back(setting.name.substr(schedulePrefix.size()), setting.value);
}

void setAccountPage(const Setting& setting, Config& config) {
    if (!setting.value.starts_with('/') || setting.value.find_first_of("?#") != std::string::npos)
        reject(setting, "an address from the site's root, such as /account.hei");
    config.accountPage = setting.value;
}

struct Option {
    std::string_view name;
    void (*apply)(const Setting& setting, Config& config);
};

constexpr std::size_t largestInteger = std::numeric_limits<int>::max();

// clang-format off
constexpr auto options = std::to_array<Option>({
    {"secure", [](const Setting& line, Config& config) { config.secure = isOn(line); }},
    {"includeall", [](const Setting& line, Config& config) { config.includeAll = isOn(line); }},
    {"overrule", [](const Setting& line, Config& /*config*/) { isOn(line); }},
    {"include", [](const Setting& line, Config& config) {
        for (const std::string& folder : itemsOf(line.value))
            config.include.push_back(pathIn(line, folder));
    }},
    {"debugip", [](const Setting& line, Config& config) { config.debugIp = addressesIn(line); }},
    {"dbsys", setSystem},
    {"dbname", [](const Setting& line, Config& config) { config.dbName = line.value; }},
    {"user", [](const Setting& line, Config& config) { config.user = line.value; }},
    {"passwd", [](const Setting& line, Config& config) { config.passwd = line.value; }},
    {"dbhost", [](const Setting& line, Config& config) { config.dbHost = line.value; }},
    {"dbport", [](const Setting& line, Config& config) { config.dbPort = static_cast<int>(countIn(line, 1, 65535)); }},
    {"datadir", [](const Setting& line, Config& config) { config.dataDir = pathIn(line, line.value); }},
    {"site", setSite},
    {"sendmailprog", [](const Setting& line, Config& config) { config.sendmailProg = pathIn(line, line.value); }},
    {"sessionstore", [](const Setting& line, Config& config) {
        config.sessionStore = static_cast<Config::SessionStore>(choiceIn(line, {"file", "database"}));
    }},
    {"sessiontimeout", [](const Setting& line, Config& config) {
        config.sessionTimeout = static_cast<int>(countIn(line, 1, largestInteger));
    }},
    {"escaping", [](const Setting& line, Config& config) {
        config.escaping = static_cast<Config::Escaping>(choiceIn(line, {"auto", "classic"}));
    }},
    {"maxtime", setTime},
    {"slowlog", setSlowLog},
    {"maxdisk", [](const Setting& line, Config& config) { config.maxDisk = sizeIn(line, 0); }},
    {"spillsize", [](const Setting& line, Config& config) { config.spillSize = sizeIn(line, 1); }},
    {"files", [](const Setting& line, Config& config) { config.files = pathIn(line, line.value); }},
    {"maxmemory", [](const Setting& line, Config& config) { config.maxMemory = sizeIn(line, 1); }},
    {"maxbody", [](const Setting& line, Config& config) { config.maxBody = sizeIn(line, 0); }},
    {"maxfields", [](const Setting& line, Config& config) { config.maxFields = countIn(line, 0, largestInteger); }},
    {"edition", [](const Setting& line, Config& config) {
        config.edition = static_cast<int>(choiceIn(line, {"1", "2", "3"})) + 1;
    }},
    {"language", [](const Setting& line, Config& config) { config.language = lowerCase(line.value); }},
    {"timezone", [](const Setting& line, Config& config) { config.timeZone = line.value; }},
    {"dbtls", [](const Setting& line, Config& config) {
        config.dbTls = static_cast<Config::DbTls>(choiceIn(line, {"off", "prefer", "require", "verify"}) + 1);
    }},
    {"dbtlsca", [](const Setting& line, Config& config) { config.dbTlsCa = pathIn(line, line.value); }},
    {"dbjournal", [](const Setting& line, Config& config) {
        choiceIn(line, {"wal", "delete", "truncate", "persist"});
        config.dbJournal = lowerCase(line.value);
    }},
    {"dbmaxage", [](const Setting& line, Config& config) {
        config.dbMaxAge = static_cast<int>(countIn(line, 0, largestInteger));
    }},
    {"migrations", [](const Setting& line, Config& config) { config.migrations = pathIn(line, line.value); }},
    {"automigrate", [](const Setting& line, Config& config) { config.autoMigrate = isOn(line); }},
    {"trustedproxies", [](const Setting& line, Config& config) { config.trustedProxies = addressesIn(line); }},
    {"sessioncookie", setSessionCookie},
    {"secret", setSecret},
    {"prettyurls", [](const Setting& line, Config& config) { config.prettyUrls = isOn(line); }},
    {"errorpage", setErrorPage},
    {"root", [](const Setting& line, Config& /*config*/) { isOn(line); }},
    {"guard", [](const Setting& line, Config& config) { config.guards.push_back(pathIn(line, line.value)); }},
    {"cors", setCors},
    {"siteurl", setSiteUrl},
    {"logmail", [](const Setting& line, Config& config) { config.logMail = isOn(line); }},
    {"accountpage", setAccountPage},
    {"admin", [](const Setting& line, Config& config) { config.admin = line.value; }},
    {"oidcissuer", [](const Setting& line, Config& config) {
        if (std::string_view path = line.value; takeOrigin(path).empty())
            reject(line, "the provider's address, such as https://accounts.example.com");
        config.oidcIssuer = line.value;
    }},
    {"oidcclient", [](const Setting& line, Config& config) { config.oidcClient = line.value; }},
    {"oidcsecret", [](const Setting& line, Config& config) { config.oidcSecret = line.value; }},
    {"oidcname", [](const Setting& line, Config& config) { config.oidcName = line.value; }},
    {"httphosts", setHttpHosts},
    {"mailsender", [](const Setting& line, Config& config) { config.mailSender = line.value; }},
    {"smtpurl", [](const Setting& line, Config& config) { config.smtpUrl = line.value; }},
    {"smtpuser", [](const Setting& line, Config& config) { config.smtpUser = line.value; }},
    {"smtppasswd", [](const Setting& line, Config& config) { config.smtpPasswd = line.value; }},
    {"jobtries", [](const Setting& line, Config& config) { config.jobTries = static_cast<int>(countIn(line, 1, 1000)); }},
    {"jobrunners", [](const Setting& line, Config& config) { config.jobRunners = static_cast<int>(countIn(line, 0, 16)); }},
    // A name that ends in a dot starts a family of options, whose last part the site chooses.
    {programPrefix, addProgram},
    {schedulePrefix, addSchedule},
    {settingPrefix, [](const Setting& line, Config& config) {
        config.settings.emplace_back(line.name.substr(settingPrefix.size()), line.value);
    }},
});
// clang-format on

const Option* findOption(std::string_view name) {
    const std::string_view family = name.substr(0, name.find('.') + 1);
    const auto* const found = std::ranges::find(options, family.empty() ? name : family, &Option::name);
    return found != options.end() && name != family ? found : nullptr;
}

} // namespace

bool isOptionName(std::string_view name) {
    return findOption(name) != nullptr;
}

std::string suggestionFor(std::string_view name) {
    NearestName nearest(name);
    for (const Option& option : options)
        nearest.consider(option.name.ends_with('.') ? "" : option.name);
    return nearest.suggestion();
}

std::optional<bool> truthOf(std::string_view value) {
    const std::string word = lowerCase(value);
    if (word == "t" || word == "yes" || word == "on" || word == "1" || word == "true")
        return true;
    if (word == "f" || word == "no" || word == "off" || word == "0" || word == "false")
        return false;
    return std::nullopt;
}

std::vector<std::string> itemsOf(std::string_view list) {
    std::vector<std::string> items;
    while (!list.empty()) {
        const std::string_view item = list.substr(0, list.find(';'));
        list.remove_prefix(std::min(item.size() + 1, list.size()));
        if (!trimSpace(item).empty())
            items.emplace_back(trimSpace(item));
    }
    return items;
}

void apply(const Setting& setting, Config& config) {
    findOption(setting.name)->apply(setting, config);
}

bool isOn(const Setting& setting) {
    const std::optional<bool> truth = truthOf(setting.value);
    if (!truth)
        reject(setting, "on or off");
    return *truth;
}

void failAt(const Location& location, std::string message, std::string suggestion) {
    Failure failure(std::move(message), std::move(suggestion));
    failure.error.location = location;
    throw std::move(failure);
}

} // namespace heitml::cgi
