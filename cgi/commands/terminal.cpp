#include "cgi/commands/terminal.hpp"

#include "cgi/config/configuration.hpp"
#include "support/files.hpp"

#include <unistd.h>

#include <cstdlib>

namespace heitml::cgi {
namespace {

std::string_view environmentValue(const char* name) {
    const char* const value = std::getenv(name);
    return value != nullptr ? value : "";
}

} // namespace

bool wantsColour() {
    return isatty(STDERR_FILENO) != 0 && environmentValue("NO_COLOR").empty() && environmentValue("TERM") != "dumb";
}

Request requestForFile(std::string_view file, std::string_view folder) {
    Request request;
    request.page = normalPath(file);
    const std::string_view named = environmentValue("DOCUMENT_ROOT");
    request.documentRoot = normalPath(!named.empty() ? named : !folder.empty() ? folder : directoryOf(request.page));
    return request;
}

Config configForCommand(const Request& request, const std::string& program, std::vector<std::string>& warnings) {
    return loadConfig(request, environmentValue("HEITML_CONFIG"), program, warnings);
}

} // namespace heitml::cgi
