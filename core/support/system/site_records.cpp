#include "support/system/site_records.hpp"

#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdio>
#include <optional>

namespace heitml {
namespace {

constexpr std::string_view recordHead = "heitml site 1\n";
constexpr std::string_view rootRecord = ".root";
constexpr std::string_view scopeRecord = ".site-";

std::optional<std::string> readSiteRecord(const std::string& path) {
    const std::optional<FileContents> contents = readFile(path, recordHead.size() + PATH_MAX);
    if (!contents)
        return std::nullopt;
    if (!contents->bytes.starts_with(recordHead))
        fail(concat("the file ", path, " is damaged, or from a later release of heitml"),
             "remove it, which may end the site's sessions");
    return contents->bytes.substr(recordHead.size());
}

/// With the data in that folder. Empty unless the site has a SQLite database with content.
std::string databaseIn(const std::string& folder, const Config& config) {
    const std::string path = joinPath(folder, config.dbName);
    return config.dbSys == "sqlite" && FileStamp::of(path).size > 0 ? path : "";
}

/// A command in a release that is not live yet may have made the named folder, and knew nothing of the root's own.
void takeOverFromRoot(const std::string& named, const Config& config, std::string_view documentRoot) {
    Config unnamed = config;
    unnamed.site.clear();
    const std::string own = plannedDataDirectory(unnamed, documentRoot);
    if (!FileIdentity::of(own) || isSameFile(own, named) || !siteNameOf(own).empty())
        return;
    if (config.dbName.starts_with('/') || databaseIn(named, config).empty()) {
        const std::string aside =
            joinPath(directoryOf(named), concat(".unused-", config.site, "-", hexadecimalOf(randomBytes(4))));
        if (std::rename(named.c_str(), aside.c_str()) != 0)
            failSystem(concat("cannot put the unused data folder ", named, " aside"));
    } else if (const std::string former = databaseIn(own, config); !former.empty()) {
        fail(concat("site = ", config.site, " gives this site the database ", databaseIn(named, config),
                    ", which no web server has used, but without that line it has ", former),
             concat("to keep that one, move ", named, " away; otherwise move ", own, " away"));
    } else {
        std::rename(joinPath(own, "sessions").c_str(), joinPath(named, "sessions").c_str());
    }
}

/// Several sites may share a `datadir`, and one of them may have had this root before.
bool isScopeTaken(const std::string& folder, std::string_view scope) {
    const auto listing = openFolder(folder);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is ours
    while (const dirent* const entry = listing != nullptr ? readdir(listing.get()) : nullptr)
        if (std::string_view(entry->d_name).starts_with(scopeRecord) &&
            readSiteRecord(joinPath(folder, entry->d_name)) == scope)
            return true;
    return false;
}

std::string firstScope(const std::string& folder, const Config& config, std::string_view documentRoot) {
    const bool mayHaveSessions =
        FileIdentity::of(sessionsFolder(folder, documentRoot)) ||
        (config.sessionStore == Config::SessionStore::Database && !databaseIn(folder, config).empty());
    return mayHaveSessions && !isScopeTaken(folder, documentRoot) ? std::string(documentRoot) : config.site;
}

} // namespace

void recordServedRoot(const std::string& dataFolder, std::string_view documentRoot) {
    if (const std::string path = joinPath(dataFolder, rootRecord); access(path.c_str(), F_OK) != 0)
        replaceFile(path, concat(recordHead, documentRoot));
}

std::string servedRootOf(const std::string& dataFolder) {
    try {
        const std::string path = joinPath(dataFolder, rootRecord);
        return access(path.c_str(), R_OK) == 0 ? readSiteRecord(path).value_or("") : "";
    } catch (const Failure&) {
        return {};
    }
}

void tieNameToRoot(const Config& config, std::string_view documentRoot) {
    const std::string record = concat(scopeRecord, config.site);
    std::string folder;
    const auto isTied = [&] {
        folder = dataDirectory(config, documentRoot, true);
        return FileStamp::of(joinPath(folder, record)).exists();
    };
    if (isTied())
        return;
    // The first requests come at once, and take turns from here. No holder of this lock waits for anything.
    const std::string above = config.dataDir.empty() ? std::string(directoryOf(folder)) : folder;
    const Descriptor lock(open(above.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    while (lock && flock(lock.get(), LOCK_EX) != 0 && errno == EINTR) {
    }
    if (isTied())
        return;
    if (config.dataDir.empty()) {
        takeOverFromRoot(folder, config, documentRoot);
        folder = dataDirectory(config, documentRoot, true);
    }
    if (!replaceFile(joinPath(folder, record), concat(recordHead, firstScope(folder, config, documentRoot))))
        failSystem(concat("cannot write ", joinPath(folder, record)));
}

std::string sessionScope(const Config& config, std::string_view documentRoot) {
    if (config.site.empty())
        return std::string(documentRoot);
    const std::string path = joinPath(dataDirectory(config, documentRoot, true), concat(scopeRecord, config.site));
    return readSiteRecord(path).value_or(std::string(documentRoot));
}

std::string sessionsFolder(std::string_view dataFolder, std::string_view scope) {
    return concat(dataFolder, "/sessions/", digestOf(scope));
}

} // namespace heitml
