#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/commands/site_database.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/folders.hpp"
#include "cgi/request/doctor/examination.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {

int doctorCommand(Arguments arguments, const std::string& program) {
    const Options options(arguments);
    const Arguments words = options.operands();
    if (words.size() > 1)
        throw UsageError("doctor takes only the site's folder");
    const std::string folder(words.empty() ? "." : words[0]);
    if (!isFolder(folder))
        fail(concat("there is no folder ", quote(folder)));
    const std::string_view named = environmentValue("HEITML_CONFIG");
    Request request = requestForFolder(folder);
    // Which data the web server has for this folder cannot be told from a broken configuration.
    if (TolerantSite(request, named, program).faults.empty())
        followWebServer(request, program, DatabaseUse::Possible);
    const Diagnosis diagnosis = examine(TolerantSite(request, named, program), program);
    return writeAll(STDOUT_FILENO, diagnosis.text) && diagnosis.faults == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::cgi
