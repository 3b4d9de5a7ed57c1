#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/site_database.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/folders.hpp"
#include "heitml/backup.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {

int restoreCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const bool isForced = options.takeFlag("--force");
    const Arguments words = options.operands();
    if (words.empty() || words.size() > 2)
        throw UsageError("restore needs the backup's file, and then perhaps the site's folder");
    const std::string folder(words.size() > 1 ? words[1] : ".");
    if (!isFolder(folder))
        throw UsageError(concat(printable(folder), " is not a folder"));
    Request request = requestForDatabase(folder, program);
    std::vector<std::string> warnings;
    const Config config = configForCommand(request, program, warnings);
    for (const std::string& warning : warnings)
        writeAll(STDERR_FILENO, warning + "\n");
    const std::string kept = restoreDatabase(config, request.documentRoot, std::string(words[0]), isForced);
    writeAll(STDOUT_FILENO,
             concat("Restored ", printable(describeDatabase(config, request.documentRoot)), "\n",
                    kept.empty() ? concat("The site in ", printable(request.documentRoot), " had no database before.")
                                 : concat("What it held is kept in ", printable(kept)),
                    "\n"));
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
