#include "cgi/request/doctor/examination.hpp"

#include "cgi/folders.hpp"
#include "cgi/request/page_choice.hpp"
#include "cgi/request/private_files.hpp"
#include "engine/library_versions.hpp"
#include "heitml/engine.hpp"
#include "services/web/visitor.hpp"
#include "support/database_system.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/unicode.hpp"
#include "support/web/http.hpp"
#include "support/web/site_address.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace heitml::cgi {
namespace {

/// The path, or else the nearest folder above it, that is there.
std::string nearestExisting(std::string path) {
    while (access(path.c_str(), F_OK) != 0 && path != "/")
        path = std::string(directoryOf(path));
    return path;
}

std::string withLinksResolved(const std::string& path) {
    const std::string existing = nearestExisting(path);
    return normalPath(concat(realPathOf(existing), "/", path.substr(existing.size())));
}

bool isWritableFolder(const std::string& path) {
    return isFolder(path) && access(path.c_str(), W_OK | X_OK) == 0;
}

/// The folders that a web server is known to show: the roots, and the top of the Alias or user's folder of this page.
std::vector<std::string> servedFolders(const TolerantSite& loaded) {
    const Request& request = loaded.request;
    std::string_view folder = directoryOf(request.page);
    std::string_view address = directoryOf(variableOf(request, "SCRIPT_NAME"));
    while (directoryOf(address) != "/" && address != "." && fileNameOf(address) == fileNameOf(folder)) {
        folder = directoryOf(folder);
        address = directoryOf(address);
    }
    std::vector<std::string> folders{request.documentRoot, loaded.site.folder, std::string(folder)};
    if (!request.formerRoot.empty())
        folders.push_back(request.formerRoot);
    return folders;
}

/// A password may hold any character, so all up to the last `@` goes, and then the path and the query.
std::string serverIn(std::string_view url) {
    const std::string_view scheme = startsWithIgnoringCase(url, "smtps://") ? "smtps://" : "smtp://";
    url.remove_prefix(startsWithIgnoringCase(url, scheme) ? scheme.size() : 0);
    url.remove_prefix(url.rfind('@') + 1);
    return concat(scheme, url.substr(0, url.find_first_of("/?#;")));
}

bool isRunnable(const std::string& program) {
    const auto runs = [](const std::string& path) {
        return FileStamp::of(path).exists() && access(path.c_str(), X_OK) == 0;
    };
    if (program.find('/') != std::string::npos)
        return runs(program);
    const char* const inherited = std::getenv("PATH"); // NOLINT(concurrency-mt-unsafe): nothing sets a variable
    for (std::string_view rest = inherited != nullptr ? inherited : "/bin:/usr/bin"; !rest.empty();) {
        const std::string_view folder = rest.substr(0, rest.find(':'));
        rest.remove_prefix(std::min(folder.size() + 1, rest.size()));
        if (runs(joinPath(folder, program)))
            return true;
    }
    return false;
}

class Examination {
public:
    explicit Examination(const TolerantSite& loaded)
        : loaded_(loaded), request_(loaded.request), config_(loaded.site.config), served_(servedFolders(loaded)) {}

    Diagnosis run(const std::string& program) && {
        result_.text = concat("heitml " HEITML_VERSION ", ", printable(program), ", run by user ", geteuid(), "\n");
        configuration();
        if (loaded_.isLoaded) {
            data();
            database();
            mail();
        }
        libraries();
        result_.text += result_.faults == 0
                            ? "\nNo faults.\n"
                            : concat("\n", result_.faults, result_.faults == 1 ? " fault.\n" : " faults.\n");
        return std::move(result_);
    }

private:
    void configuration();
    void configurationFile(std::string_view kind, const std::string& path);
    void data();
    void database();
    void sqliteFile();
    void databaseServer();
    void migrations();
    void mail();
    void libraries();
    /// Whether the web could reach a path. `cure` says how to move it.
    void reach(const std::string& givenPath, std::string_view cure);

    void heading(std::string_view text) { result_.text += concat("\n", text, "\n"); }
    void line(std::string_view mark, std::string_view text) {
        result_.text += concat("  ", mark, std::string(7 - mark.size(), ' '), printable(text), "\n");
    }
    void fine(std::string_view text) { line("ok", text); }
    void note(std::string_view text) { line("note", text); }
    void fault(std::string_view text, std::string_view cure) {
        ++result_.faults;
        line("FAULT", text);
        line("", concat("cure: ", cure));
    }

    const TolerantSite& loaded_;
    const Request& request_;
    const Config& config_;
    std::vector<std::string> served_;
    Diagnosis result_;
};

void Examination::reach(const std::string& givenPath, std::string_view cure) {
    const std::string path = normalPath(givenPath);
    bool isInServedFolder = false;
    for (const std::string& folder : served_) {
        const std::string realPath = withLinksResolved(path);
        const std::string realFolder = withLinksResolved(folder);
        if (mayBeServed(path, folder) || mayBeServed(realPath, realFolder))
            return fault(concat("the web could reach ", path, ", since it lies in ", folder), cure);
        isInServedFolder = isInServedFolder || isInside(path, folder) || isInside(realPath, realFolder);
    }
    if (!isInServedFolder)
        return fine("it lies outside the folders that the web server is known to show");
    const bool hasAddress = isInside(path, request_.documentRoot) && request_.documentRoot != "/";
    note(concat("only the web server's rule against dot files keeps the web from it",
                hasAddress ? concat("; see that a browser is refused ",
                                    sitePath(request_, config_, path.substr(request_.documentRoot.size())))
                           : ""));
}

void Examination::configurationFile(std::string_view kind, const std::string& path) {
    struct stat status {};
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode))
        return;
    fine(concat(kind, " ", path, ", which this user ", access(path.c_str(), W_OK) == 0 ? "can" : "cannot", " write"));
    if ((status.st_mode & S_IWOTH) != 0)
        fault(concat("every user of this machine can change ", path),
              "set its mode to 644, or to 600 if pages run as its owner");
    reach(path, "move the file out of that folder, or name it .heitml");
}

void Examination::configuration() {
    heading("Configuration");
    fine(concat("the site's root is ", request_.documentRoot, ", at the address ", sitePath(request_, config_, "/")));
    if (sitePath(request_, config_, "/") != "/" && config_.sessionCookie == Config().sessionCookie)
        note("another site on this host would share its cookies, and end its sessions; if there is one, give each its "
             "own "
             "sessioncookie");
    if (!isInside(request_.page, request_.documentRoot))
        note(
            "this page lies outside that root; if its folder is a site of its own, add root = on to the .heitml there");
    if (!loaded_.globalFile.empty())
        configurationFile("global file", loaded_.globalFile);
    for (const std::string& path : loaded_.localFiles)
        configurationFile("local file", path);
    if (loaded_.globalFile.empty() && loaded_.localFiles.empty())
        note("no configuration file was read");
    for (const std::string& warning : loaded_.warnings)
        note(warning.substr(0, warning.find('\n')));
    for (const Error& error : loaded_.faults) {
        const Location& place = error.location;
        const std::string_view usual = place.line > 0 ? "correct or remove that line; the report goes on without it"
                                       : place.file.starts_with('/')
                                           ? "put a file in UTF-8 there that this user can read, as with mode 644"
                                           : "correct or unset that variable";
        fault(concat(place.file, place.line > 0 ? concat(":", place.line) : "", ": ", error.message),
              error.suggestion.empty() ? usual : error.suggestion);
    }
    if (loaded_.isLoaded)
        fine(concat("edition ", config_.edition, ", secure is ", config_.secure ? "on" : "off"));
}

void Examination::data() {
    heading("Data");
    constexpr std::string_view cure = "set datadir to a folder outside the web's folders that this user can write";
    std::string folder;
    try {
        folder = plannedDataDirectory(config_, request_.documentRoot);
    } catch (const Failure& failure) {
        return fault(failure.what(), cure);
    }
    const std::string existing = nearestExisting(folder);
    if (!isWritableFolder(existing))
        fault(concat("this user cannot ", existing == folder ? "write" : "make", " the data folder ", folder),
              concat(cure, ", or let this user write ", existing,
                     config_.dataDir.empty() ? "; until then sessions are kept in a temporary folder" : ""));
    else
        fine(concat("the data folder ", folder, existing == folder ? " can be written" : " will be made on first use"));
    reach(folder, concat(cure, ", and move the data there"));
}

void Examination::sqliteFile() {
    if (config_.dbName == ":memory:")
        return note("SQLite in memory, so nothing is kept");
    const std::string folder = plannedDataDirectory(config_, request_.documentRoot);
    const std::string path = normalPath(joinPath(folder, config_.dbName));
    const std::string own(directoryOf(path));
    const FileStamp stamp = FileStamp::of(path);
    const bool mayHaveMoved =
        config_.dataDir.empty() && !request_.formerRoot.empty() && !config_.dbName.starts_with('/');
    const std::string former = mayHaveMoved ? findDataDirectoryWith(config_.dbName, request_.formerRoot) : "";
    if (stamp.size == 0 && !former.empty() && !isSameFile(former, folder))
        fault(concat("root = on gives this site the database ", path, ", but without that line it has one in ", former),
              concat("set datadir to ", former, " to keep that one, or to ", folder, " if it is not this site's"));
    // Opening it would make a journal, and may change its mode, so only its start is read.
    else if (stamp.exists() && access(path.c_str(), R_OK | W_OK) != 0)
        fault(concat("this user cannot read and write the SQLite file ", path),
              "give the file to this user, with mode 600");
    else if (isFolder(path) || (stamp.size > 0 && !belongsToDatabase(path)))
        fault(concat(path, " is no SQLite database"),
              "correct dbname, or put a backup there; FTP must send it in binary mode");
    else if (!isWritableFolder(own == folder ? nearestExisting(own) : own))
        fault(concat("SQLite cannot write in ", own, ", where it keeps ", fileNameOf(path), " and its journal"),
              "make that folder and let this user write it, or change datadir or dbname");
    else
        fine(concat("the SQLite file ", path,
                    stamp.exists() ? concat(" has ", stamp.size, " bytes, and can be written")
                                   : " will be made on first use"));
    if (own != folder)
        reach(path, "set dbname to a plain name, and move the file into the data folder");
}

void Examination::databaseServer() {
    const bool isPostgres = db::findSystem(config_.dbSys) == db::System::Postgres;
    const std::string_view system = isPostgres ? "PostgreSQL" : "MySQL or MariaDB";
    for (const std::string* const value : {&config_.dbName, &config_.dbHost})
        if (value->find("://") != std::string::npos || lowerCase(*value).find("password") != std::string::npos)
            if (value->find_first_of("=:") != std::string::npos)
                return fault("dbname or dbhost holds a whole connection string, which is not shown",
                             "give its parts as dbname, dbhost, dbport, user and passwd");
    const std::string name =
        concat(system, " database ", config_.dbName, " on ", config_.dbHost.empty() ? "this machine" : config_.dbHost,
               config_.dbPort == 0 ? "" : concat(", port ", config_.dbPort), config_.user.empty() ? "" : ", as ",
               config_.user);
    Config config = config_;
    config.migrations.clear();
    config.errorPage.clear();
    config.timeZone.clear();
    config.maxTime = 10;
    Request request;
    request.page = joinPath(request_.documentRoot, "doctor");
    request.source = concat(R"(<let contenttype("text/plain")><dbquery row>select )",
                            isPostgres ? "current_setting('server_version')" : "version()",
                            " as release_name<dbrow><? row.release_name></dbquery>");
    if (const Response response = Engine().render(std::move(request), config); response.error)
        fault(concat("the ", name, " does not answer: ", response.error->message),
              response.error->suggestion.empty()
                  ? "compare dbsys, dbname, dbhost, dbport, user and passwd with what the host gave you"
                  : response.error->suggestion);
    else
        fine(concat("the ", name, " answers, and has version ", response.body.view()));
}

void Examination::migrations() {
    const std::string folder = normalPath(config_.migrations);
    if (openFolder(folder) == nullptr)
        return fault(concat("the folder of the migrations, ", folder, ", is missing or cannot be read"),
                     "upload it with mode 755 (an FTP program may hide dot folders), or correct the option migrations");
    fine(concat("the migrations are in ", folder, config_.autoMigrate ? "; the first query applies new ones" : ""));
    reach(folder, "give it a name with a dot, such as .migrations");
}

void Examination::database() {
    heading("Database");
    if (loaded_.site.serverPlace && !loaded_.site.namesDatabaseSystem)
        fault("there are options for a database server, but without dbsys the site uses SQLite",
              "add dbsys = mysql or dbsys = postgres; or dbsys = sqlite if that is meant");
    try {
        if (db::systemNamed(config_.dbSys) == db::System::Sqlite)
            sqliteFile();
        else
            databaseServer();
    } catch (const Failure& failure) {
        fault(failure.what(), "correct the options of the database");
    }
    if (!config_.migrations.empty())
        migrations();
}

void Examination::mail() {
    heading("Mail");
    constexpr std::string_view cure = "set sendmailprog to the host's program, or smtpurl to its mail server";
    const std::string& url = config_.smtpUrl;
    if (config_.logMail)
        note("no mail is sent, since logmail is on: it goes to the log");
    else if (!url.empty() && !startsWithIgnoringCase(url, "smtp://") && !startsWithIgnoringCase(url, "smtps://"))
        fault("smtpurl is no address of a mail server", "write it like smtp://mail.example.com:587");
    else if (!url.empty())
        fine(concat("mail goes to ", serverIn(url),
                    config_.smtpUser.empty() && url.find('@') == std::string::npos ? ", without" : ", with",
                    " a log-in; this was not tried"));
    else if (isRunnable(config_.sendmailProg))
        fine(concat("mail goes to the program ", config_.sendmailProg, "; this was not tried"));
    // A site that has set no option for mail may never send any.
    else if (config_.sendmailProg == Config().sendmailProg && config_.mailSender.empty())
        note(concat("no mail can be sent, since there is no ", config_.sendmailProg, "; if the site needs mail, ",
                    cure));
    else
        fault(concat("no mail can be sent, since ", config_.sendmailProg, " is missing or cannot be run"), cure);
    if (config_.mailSender.empty())
        note("mailsender is not set, so each mail must name its sender");
    else
        fine(concat("the sender is ", config_.mailSender));
    if (config_.siteUrl.empty())
        note("siteurl is not set, which accounts need for the links in their mail");
    note("mail and other jobs that wait or have failed are not looked at here; heitml jobs lists them");
}

void Examination::libraries() {
    heading("Libraries");
    for (const LibraryVersion& library : libraryVersions(config_)) {
        const std::string lack = concat(library.name, " is missing, which is needed for ", library.purpose);
        const std::string cure = concat("have the package ", library.package, " installed");
        if (!library.version.empty())
            fine(concat(library.name, " ", library.version));
        else if (library.isNeeded)
            fault(lack, cure);
        else
            note(concat(lack, "; for that, ", cure));
    }
}

bool maySeeReport(const TolerantSite& loaded) {
    const Request& request = loaded.request;
    const Config& config = loaded.site.config;
    // A line that was left out may have named this proxy, whose own address would let all its visitors in.
    const bool mayBeProxy = !loaded.faults.empty() && findVariable(request, "HTTP_X_FORWARDED_FOR") &&
                            visitorAddress(request, config) == findVariable(request, "REMOTE_ADDR");
    return request.debug || (!loaded.mayHaveLostAccessRule && !mayBeProxy && isDebuggingAllowed(request, config));
}

} // namespace

Diagnosis examine(const TolerantSite& loaded, const std::string& program) {
    return Examination(loaded).run(program);
}

std::optional<Response> doctorPage(const TolerantSite& loaded, const std::string& program) {
    if (!maySeeReport(loaded))
        return std::nullopt;
    Response response;
    response.headers = {{"Content-Type", "text/plain; charset=utf-8"}, {"Cache-Control", "no-store"}};
    response.body = Body(examine(loaded, program).text);
    finishHeaders(response, false);
    return response;
}

} // namespace heitml::cgi
