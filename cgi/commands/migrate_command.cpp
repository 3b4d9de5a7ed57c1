#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "engine/migration_tasks.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>
#include <utility>

namespace heitml::cgi {

int migrateCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const bool wantsStatus = options.takeFlag("--status");
    const std::vector<std::string_view> accepted = options.takeAll("--accept");
    if (wantsStatus && !accepted.empty())
        throw UsageError("migrate takes either --status or --accept");
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("migrate takes only the site's folder");
    Request request = requestForDatabase(words.empty() ? "." : words[0], program);
    std::vector<std::string> warnings;
    Config config = configForCommand(request, program, warnings);
    for (const std::string& warning : warnings)
        writeAll(STDERR_FILENO, warning + "\n");
    if (config.migrations.empty())
        fail(concat("the site in ", request.documentRoot,
                    " has no migrations; name their folder in its .heitml, as in: migrations = .migrations"));
    bool isWritten = true;
    const MigrationTask task{std::move(request), std::move(config), [&](const std::string& line) {
                                 isWritten = writeAll(STDOUT_FILENO, line + "\n") && isWritten;
                             }};
    if (wantsStatus)
        listSiteMigrations(task);
    else if (accepted.empty())
        applySiteMigrations(task);
    for (const std::string_view which : accepted)
        acceptSiteMigration(task, which);
    return isWritten ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::cgi
