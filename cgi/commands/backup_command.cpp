#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/folders.hpp"
#include "heitml/backup.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {

int backupCommand(Arguments arguments, const std::string& program) {
    const Options options(arguments);
    const Arguments words = options.operands();
    if (words.empty() || words.size() > 2)
        throw UsageError("backup needs the file to write, and then perhaps the site's folder");
    Request request = requestForDatabase(words.size() > 1 ? words[1] : ".", program);
    std::vector<std::string> warnings;
    const Config config = configForCommand(request, program, warnings);
    const std::string file = normalPath(words[0]);
    if (mayBeServed(file, request.documentRoot) || mayBeServed(file, realPathOf(request.documentRoot)))
        warnings.push_back(concat(file, ": warning: this is inside the site, where a web server may hand it out"));
    for (const std::string& warning : warnings)
        writeAll(STDERR_FILENO, warning + "\n");
    if (const std::string kept = backUpDatabase(config, request.documentRoot, file); !kept.empty())
        writeAll(STDERR_FILENO,
                 concat(printable(file),
                        ": warning: this held tables or columns that the site lacks, or was damaged, so it is kept as ",
                        printable(kept), "\n"));
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
