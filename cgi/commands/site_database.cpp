#include "cgi/commands/site_database.hpp"

#include "cgi/commands/site_paths.hpp"
#include "cgi/commands/terminal.hpp"
#include "support/database_system.hpp"
#include "support/failure.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/system/site_records.hpp"
#include "support/unicode.hpp"

#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <optional>
#include <vector>

namespace heitml::cgi {
namespace {

bool usesSqlite(const Config& config) {
    return db::systemNamed(config.dbSys) == db::System::Sqlite;
}

/// The database that a root gives.
struct RootDatabase {
    RootDatabase(std::string theRoot, const Config& config)
        : root(std::move(theRoot)), name(describeDatabase(config, root)), site(config.site), fileName(config.dbName),
          exists(!usesSqlite(config) || FileStamp::of(name).size > 0),
          isInDefaultFolder(usesSqlite(config) && config.dataDir.empty() && !fileName.starts_with('/') &&
                            fileName != ":memory:"),
          isServed(exists && isInDefaultFolder && servedRootOf(plannedDataDirectory(config, root)) == root) {}

    [[nodiscard]] bool isSameAs(const RootDatabase& other) const {
        return name == other.name || isSameFile(name, other.name);
    }
    [[nodiscard]] std::string text() const { return printable(concat(root, " has ", name)); }

    std::string root;
    std::string name;
    std::string site;
    std::string fileName;
    bool exists;
    bool isInDefaultFolder;
    bool isServed;
};

class DatabaseChoice {
public:
    DatabaseChoice(const Request& request, const std::string& program, DatabaseUse use)
        : request_(request), program_(program), isCertain_(use == DatabaseUse::Certain),
          paths_(request.documentRoot, globalSections(environmentValue("HEITML_CONFIG"), program)) {}

    [[nodiscard]] std::string root() const {
        const std::vector<RootDatabase> all = databasesOf(paths_.all);
        // The command itself reports a bad configuration.
        if (all.empty() || all.front().root != request_.documentRoot)
            return request_.documentRoot;
        const RootDatabase chosen = chooseAmong(all);
        if (!chosen.isServed) {
            lookAtNeighbours(chosen);
            lookAbove(chosen);
            lookAtOtherUsers(chosen);
        }
        return chosen.root;
    }

private:
    [[nodiscard]] std::vector<RootDatabase> databasesOf(const std::vector<std::string>& roots) const {
        std::vector<RootDatabase> databases;
        for (const std::string& root : roots) {
            try {
                Request moved = movedTo(request_, root);
                std::vector<std::string> warnings;
                const Config config = loadConfig(moved, environmentValue("HEITML_CONFIG"), program_, warnings);
                databases.emplace_back(moved.documentRoot, config);
            } catch (const Failure&) {
                continue; // No web server runs the site under that path.
            }
        }
        return databases;
    }

    static void say(std::string_view kind, std::string_view text) {
        writeAll(STDERR_FILENO, concat("heitml: ", kind, ": ", text, "\n"));
    }

    [[nodiscard]] RootDatabase chooseAmong(const std::vector<RootDatabase>& all) const {
        const bool isAnyServed = std::ranges::any_of(all, &RootDatabase::isServed);
        std::vector<RootDatabase> inUse;
        std::ranges::copy_if(all, std::back_inserter(inUse),
                             [&](const RootDatabase& one) { return isAnyServed ? one.isServed : one.exists; });
        if (inUse.empty())
            return chooseForNewDatabase(all);
        const auto meant = std::ranges::find(inUse, paths_.meant, &RootDatabase::root);
        if (std::ranges::all_of(inUse, [&](const RootDatabase& one) { return one.isSameAs(inUse.front()); })) {
            if (meant == inUse.end() && !inUse.front().isSameAs(all.front()))
                say("note", concat("this site's data is that of another path to it: ", inUse.front().text()));
            return inUse.front();
        }
        // One folder may serve several sites, through a link for each.
        if (meant != inUse.end() && meant->isServed && paths_.meant != paths_.real)
            return *meant;
        std::string problem = "several paths lead to this site, with different databases";
        for (const RootDatabase& one : inUse)
            problem += concat(&one == inUse.data() ? ": " : "; ", one.text());
        problem += ". Set DOCUMENT_ROOT to the web server's, or move the database that is not in use away";
        const bool isNamedByLink = meant != inUse.end() && paths_.meant != paths_.real;
        if (isCertain_ && !isNamedByLink)
            fail(problem);
        const RootDatabase& chosen = isNamedByLink ? *meant : all.front();
        say("warning", concat(problem, ". This command takes ", printable(chosen.root)));
        return chosen;
    }

    [[nodiscard]] RootDatabase chooseForNewDatabase(const std::vector<RootDatabase>& all) const {
        const auto meant = std::ranges::find(all, paths_.meant, &RootDatabase::root);
        if (!isCertain_ || meant == all.end())
            return all.front();
        if (const auto other =
                std::ranges::find_if(all, [&](const RootDatabase& one) { return !one.isSameAs(*meant); });
            other != all.end())
            say("warning", concat("this command takes ", printable(meant->root),
                                  " for the site's root, but a web server with the root ", printable(other->root),
                                  " would use another database. Add site = NAME to the .heitml"));
        return *meant;
    }

    void lookAtNeighbours(const RootDatabase& chosen) const {
        for (const RootDatabase& live : databasesOf(paths_.ofNeighbours)) {
            const bool isInDoubt =
                chosen.exists ? chosen.isInDefaultFolder && chosen.site.empty() && live.isServed : isCertain_;
            if (!live.exists || live.isSameAs(chosen) || !live.site.empty() || !isInDoubt)
                continue;
            const std::string problem = concat("this folder may be another release of a live site: ", live.text(),
                                               ", but ", chosen.text(), ". ");
            // The name would get a new database, and could then no longer take over the live one.
            if (!chosen.site.empty() && chosen.isInDefaultFolder &&
                !FileIdentity::of(std::string(directoryOf(chosen.name))))
                fail(concat(problem, "Add site = ", chosen.site,
                            " to the live release first; or, if this is another site, make the folder ",
                            printable(directoryOf(chosen.name))));
            return say("warning", concat(problem, "With site = NAME in the .heitml, all releases have the same"));
        }
    }

    void lookAbove(const RootDatabase& chosen) const {
        if (!chosen.isInDefaultFolder || !chosen.site.empty() || paths_.above.empty() ||
            !findMarkedRoot(chosen.root).empty())
            return;
        say("warning",
            printable(concat(chosen.root, " is taken for the site's root, but a web server has used the root ",
                             paths_.above.front(),
                             ", which has another database. Add root = on to the .heitml of the real root")));
    }

    /// The default data folder depends on what a user may write, and on that user's home.
    void lookAtOtherUsers(const RootDatabase& chosen) const {
        if (!chosen.isInDefaultFolder || !(isCertain_ || chosen.exists))
            return;
        const std::string system = dataBases(chosen.root).front();
        constexpr std::string_view cure = ". Run the command as the web server's user, and with its environment";
        if (access(system.c_str(), F_OK) == 0 && access(system.c_str(), X_OK) != 0)
            return say("warning",
                       concat(chosen.text(), " for this user, who cannot look for the web server's in ", system, cure));
        std::vector<std::string> bases{system};
        struct stat folder {};
        for (const uid_t user : {geteuid(), stat(chosen.root.c_str(), &folder) == 0 ? folder.st_uid : geteuid()})
            if (const passwd* const entry = getpwuid(user)) // NOLINT(concurrency-mt-unsafe): there is one thread
                bases.push_back(dataBaseIn(entry->pw_dir));
        for (const std::string& base : bases) {
            for (const std::string& root : paths_.all) {
                const std::string other =
                    joinPath(joinPath(base, chosen.site.empty() ? folderNameFor(root) : chosen.site), chosen.fileName);
                if (!isInside(chosen.name, base) && FileStamp::of(other).size > 0)
                    return say("warning",
                               concat(chosen.text(), " for this user, but there is also ", printable(other), cure));
            }
        }
    }

    const Request& request_;
    const std::string& program_;
    bool isCertain_;
    SitePaths paths_;
};

} // namespace

Request movedTo(Request request, const std::string& root) {
    const std::string former = std::exchange(request.documentRoot, root);
    for (std::string* const path : {&request.page, &request.formerRoot})
        if (isInside(*path, former))
            path->replace(0, former.size(), root);
    return request;
}

void followWebServer(Request& request, const std::string& program, DatabaseUse use) {
    if (!environmentValue("DOCUMENT_ROOT").empty() || request.documentRoot == "/")
        return;
    if (const std::string root = DatabaseChoice(request, program, use).root(); root != request.documentRoot)
        request = movedTo(std::move(request), root);
}

std::string describeDatabase(const Config& config, const std::string& documentRoot) {
    if (!usesSqlite(config))
        return concat(config.dbName, " (", config.dbSys, config.dbHost.empty() ? "" : " on ", config.dbHost,
                      config.dbPort == 0 ? "" : concat(", port ", config.dbPort), ")");
    if (config.dbName.starts_with('/') || config.dbName == ":memory:")
        return config.dbName;
    return joinPath(plannedDataDirectory(config, documentRoot), config.dbName);
}

} // namespace heitml::cgi
