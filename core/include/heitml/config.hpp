#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace heitml {

/// The options of docs/configuration.md, under the same names. A default-constructed Config is a working one.
struct Config { // NOLINT(clang-analyzer-optin.performance.Padding): the order is part of the API
    enum class Escaping { Auto, Classic };
    enum class SessionStore { File, Database };
    /// `Unset` acts as `Prefer`, but leaves the last word to libpq's own variables.
    enum class DbTls { Unset, Off, Prefer, Require, Verify };

    bool secure = true;
    bool includeAll = false;
    std::vector<std::string> include;
    std::vector<std::string> debugIp;

    std::string dbSys = "sqlite";
    std::string dbName = "site.db";
    std::string user;
    std::string passwd;
    std::string dbHost;
    int dbPort = 0;

    std::string dataDir;
    std::string sendmailProg = "/usr/sbin/sendmail";
    SessionStore sessionStore = SessionStore::File;
    int sessionTimeout = 86400;
    Escaping escaping = Escaping::Auto;

    double maxTime = 30;
    std::size_t maxMemory = std::size_t{256} << 20U;
    std::size_t maxBody = std::size_t{32} << 20U;
    std::size_t maxFields = 10000;

    // Programs may fill a Config by position, so new options go at the end.
    int edition = 1;
    std::string language = "en";
    std::string timeZone{};

    DbTls dbTls = DbTls::Unset;
    std::string dbTlsCa{};
    std::string dbJournal = "wal";
    std::string migrations{};

    std::vector<std::string> trustedProxies{};
    std::string sessionCookie = "heitml_session";
    bool prettyUrls = false;
    std::string errorPage{};

    std::vector<std::string> httpHosts{};
    std::string mailSender{};
    std::string smtpUrl{};
    std::string smtpUser{};
    std::string smtpPasswd{};
    /// The lines `setting.NAME = VALUE`. Of two with one name, the last counts.
    std::vector<std::pair<std::string, std::string>> settings{};

    std::string site{};
    /// The `sessiontimeout` of the site's root, where this page's folder has another. Records are kept at least so
    /// long.
    int rootSessionTimeout = 0;
    /// In seconds.
    int dbMaxAge = 10;
    bool autoMigrate = true;
    std::string secret{};
    /// The lines `program.NAME = WORDS`. Of two with one name, the last counts.
    std::vector<std::pair<std::string, std::vector<std::string>>> programs{};
    /// In seconds; 0 is off.
    double slowLog = 0;
    /// Files that run before a page that is read from its file, in this order.
    std::vector<std::string> guards{};
    /// Origins as browsers spell them, or `*`.
    std::vector<std::string> cors{};
    /// Without a last slash.
    std::string siteUrl{};
    /// The lines `schedule.NAME = TIMES FILE`. Of two with one name, the last counts, and an empty one is none.
    std::vector<std::pair<std::string, std::string>> schedules{};
    int jobTries = 10;
    int jobRunners = 2;
    /// Unless it is set, 1G or four times `maxMemory`, whichever is more.
    std::optional<std::size_t> maxDisk{};
    std::size_t spillSize = std::size_t{4} << 20U;
    std::string files{};

    /// From the site's root. Empty for the usual one.
    std::string accountPage{};
    std::string admin{};
    std::string oidcIssuer{};
    std::string oidcClient{};
    std::string oidcSecret{};
    std::string oidcName{};
    bool logMail = false;
};

} // namespace heitml
