#include "cgi/commands/terminal.hpp"

#include "cgi/commands/site_database.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {

std::string_view environmentValue(const char* name) {
    const char* const value = std::getenv(name);
    return value != nullptr ? value : "";
}

bool wantsColour() {
    return isatty(STDERR_FILENO) != 0 && environmentValue("NO_COLOR").empty() && environmentValue("TERM") != "dumb";
}

Request requestForFile(std::string_view file, std::string_view folder) {
    Request request;
    request.page = normalPath(file);
    const std::string_view named = environmentValue("DOCUMENT_ROOT");
    request.documentRoot = normalPath(!named.empty() ? named : !folder.empty() ? folder : directoryOf(request.page));
    if (const std::string root = named.empty() ? findMarkedRoot(request.documentRoot) : ""; !root.empty())
        moveRoot(request, root);
    return request;
}

Request requestForFolder(std::string_view folder) {
    return requestForFile(joinPath(folder, "index.hei"));
}

Request requestForDatabase(std::string_view folder, const std::string& program) {
    Request request = requestForFolder(folder);
    followWebServer(request, program, DatabaseUse::Certain);
    return request;
}

std::string warningOfFileAbove(const std::string& root, const std::string& program) {
    const std::string_view named = environmentValue("HEITML_CONFIG");
    const std::string above = findFileAbove(root);
    const bool isGlobal = named.empty() ? directoryOf(above) == directoryOf(program) : above == normalPath(named);
    if (above.empty() || isGlobal || !findMarkedRoot(root).empty())
        return {};
    return concat(printable(above), ": warning: this file is not read, because ", printable(root),
                  " is taken for the site's root; add the line root = on to the .heitml of the real root");
}

Site siteForCommand(Request& request, const std::string& program, std::vector<std::string>& warnings) {
    Site site = loadSite(request, environmentValue("HEITML_CONFIG"), program, warnings);
    if (environmentValue("DOCUMENT_ROOT").empty())
        if (std::string warning = warningOfFileAbove(request.documentRoot, program); !warning.empty())
            warnings.push_back(std::move(warning));
    return site;
}

} // namespace heitml::cgi
