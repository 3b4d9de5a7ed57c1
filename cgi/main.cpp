#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/fastcgi/socket.hpp"
#include "cgi/process.hpp"
#include "cgi/request/job_starter.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/system/files.hpp"
#include "support/system/sqlite_owner.hpp"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

namespace heitml::cgi {
namespace {

constexpr std::string_view usage = R"(usage: heitml COMMAND ...

  new DIR                     Write a small site to start from.
  serve [DIR] [--port 8080]   Serve a folder on 127.0.0.1, for development.
      [--edit]                Add live reload, and edit the pages in the browser.
  run PAGE [name=value ...]   Print a page. The pairs fill ff, and the page - is
                              standard input. The word run may be left out.
      [--method METHOD] [--header 'NAME: VALUE'] [--body TEXT]
      [--headers]             Print the response's headers too.
      [--fail]                Exit with 1 when the HTTP status is 400 or more.
  check PATH ...              Compile files or folders without running them.
      [--edition 3]           List what that edition would change.
  test [DIR]                  Run the site's tests/*.heitml.
  migrate [DIR]               Apply the site's migrations now. --status lists them;
                              --accept N takes an edited one as it is.
  backup FILE [DIR]           Copy the site's SQLite database, also while in use.
  restore FILE [DIR]          Put such a copy back, and keep what it replaces.
  work [DIR] [--once]         Run the site's jobs until stopped, or those that are due.
  jobs [DIR]                  List the jobs. --retry ID and --remove ID change one,
                              and the ID failed stands for all that have failed.
  doctor [DIR]                Report on the site's configuration, data, database,
                              mail and libraries, and name the cure of each fault.
  translate [DIR] [--library] Collect the site's texts in .languages/messages.pot, and
      [--output FILE]         with --library those of forms and lists too.
  user ACTION [--site DIR]    Manage accounts: list, add ADDRESS [ROLE ...], password
                              ADDRESS, roles ADDRESS [ROLE ...], remove ADDRESS,
                              import FILE.
  lsp                         Be a language server on standard input and output.
  fcgi [--listen ADDRESS] [--workers N] [--max-workers N]
                              Answer FastCGI requests on host:port or a socket path.
  status [--listen ADDRESS]   Show the workers, requests and queue of that fcgi.
      [--prometheus]          Print them as metrics.
  --help, --version

When GATEWAY_INTERFACE is set, heitml is a CGI program and ignores its arguments.
)";

int print(std::string_view text) {
    return writeAll(STDOUT_FILENO, text) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int dispatch(Arguments arguments, const std::string& program) {
    if (arguments.empty() && inheritedSocket() >= 0)
        return fastCgiCommand(arguments, program);
    if (arguments.empty())
        throw UsageError("a command or a page is needed");
    const std::string_view command = arguments.front();
    if (command == "help" || command == "-h" || std::ranges::count(arguments, "--help") > 0)
        return print(usage);
    if (command == "--version")
        return print("heitml " HEITML_VERSION "\n");
    if (command == "run")
        return runCommand(arguments.subspan(1), program);
    if (command == "check")
        return checkCommand(arguments.subspan(1), program);
    // The runner that a request starts, whatever files lie in its working folder.
    if (command == "work" && std::ranges::count(arguments, runnerFlag) > 0)
        return workCommand(arguments.subspan(1), program);
    if (command == "serve")
        return developCommand(command, arguments.subspan(1));
    if (command == "fcgi")
        return fastCgiCommand(arguments.subspan(1), program);
    if (command.find_first_of("./-") != std::string_view::npos || FileStamp::of(std::string(command)).exists())
        return runCommand(arguments, program);
    // A page in a file of one of these names was run before they were commands, and still is.
    if (command == "new")
        return newCommand(arguments.subspan(1));
    if (command == "migrate")
        return migrateCommand(arguments.subspan(1), program);
    if (command == "doctor")
        return doctorCommand(arguments.subspan(1), program);
    if (command == "user")
        return userCommand(arguments.subspan(1), program);
    if (command == "backup")
        return backupCommand(arguments.subspan(1), program);
    if (command == "restore")
        return restoreCommand(arguments.subspan(1), program);
    if (command == "status")
        return statusCommand(arguments.subspan(1));
    if (command == "translate")
        return translateCommand(arguments.subspan(1), program);
    if (command == "jobs")
        return jobsCommand(arguments.subspan(1), program);
    if (command == "work")
        return workCommand(arguments.subspan(1), program);
    if (command == "test" || command == "lsp")
        return developCommand(command, arguments.subspan(1));
    NearestName nearest(command);
    for (const std::string_view known : {"run", "check", "serve", "fcgi", "new", "test", "migrate", "user", "backup",
                                         "restore", "doctor", "work", "jobs", "translate", "status", "lsp"})
        nearest.consider(known);
    const std::string hint = nearest.suggestion();
    throw UsageError(concat("there is no command or page ", quote(command), hint.empty() ? "" : "; ", hint));
}

} // namespace
} // namespace heitml::cgi

int main(int count, char** words) {
    using namespace heitml;
    isSqliteOursAlone = true;
    cgi::keepFreedMemory();
    try {
        if (std::getenv("GATEWAY_INTERFACE") != nullptr)
            cgi::answerCgi(words[0]);
        const std::string program = cgi::programPath(words[0]);
        return cgi::dispatch(std::vector<std::string_view>(words + std::min(count, 1), words + count), program);
    } catch (const cgi::UsageError& error) {
        writeAll(STDERR_FILENO, concat("heitml: ", error.what(), "\n\n", cgi::usage));
        return 2;
    } catch (const Failure& failure) {
        writeAll(STDERR_FILENO, failure.isLocated() ? failure.error.describe(cgi::wantsColour())
                                                    : concat("heitml: ", failure.what(), "\n"));
    } catch (const std::exception& error) {
        writeAll(STDERR_FILENO, concat("heitml: ", error.what(), "\n"));
    }
    return EXIT_FAILURE;
}
