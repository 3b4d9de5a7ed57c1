#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/terminal.hpp"
#include "heitml/engine.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>
#include <limits>
#include <utility>

namespace heitml::cgi {

// Any use of the database applies the migrations, so this runs the smallest page that has one, without limits.
int migrateCommand(Arguments arguments, const std::string& program) {
    const Options options(arguments);
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("migrate takes only the site's folder");
    Request request = requestForFolder(words.empty() ? "." : words[0]);
    std::vector<std::string> warnings;
    Config config = configForCommand(request, program, warnings);
    for (const std::string& warning : warnings)
        writeAll(STDERR_FILENO, warning + "\n");
    if (config.migrations.empty())
        fail(concat("the site in ", request.documentRoot,
                    " has no migrations; name their folder in its .heitml, as in: migrations = .migrations"));
    config.maxTime = std::numeric_limits<double>::max();
    config.maxMemory = std::numeric_limits<std::size_t>::max() / 4;
    const std::string page = request.page = joinPath(request.documentRoot, "migrate");
    request.source = "<dbquery row>select 1</dbquery>";

    const Response response = Engine().render(std::move(request), config);
    // A place in that page would tell the user nothing.
    for (const std::string& line : response.log)
        writeAll(STDOUT_FILENO, line.substr(line.starts_with(page) ? line.find(' ', page.size()) + 1 : 0) + "\n");
    if (response.error) {
        Failure failure(response.error->message, response.error->suggestion);
        if (response.error->location.file != page)
            failure.error.location = response.error->location;
        throw std::move(failure);
    }
    return writeAll(STDOUT_FILENO, "The database is up to date.\n") ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::cgi
