#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace heitml {

/// The options of docs/configuration.md, under the same names. A default-constructed Config is a working one.
struct Config {
    enum class Escaping { Auto, Classic };
    enum class SessionStore { File, Database };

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
};

} // namespace heitml
