#include "cgi/request/page_choice.hpp"

#include "cgi/folders.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/web/http.hpp"

#include <algorithm>

namespace heitml::cgi {
namespace {

std::string scriptFile(const Variables& variables) {
    std::string_view name = variables["SCRIPT_FILENAME"];
    if (name.empty())
        return concat(variables["DOCUMENT_ROOT"], variables["SCRIPT_NAME"]);
    if (const std::size_t host = name.find("://"); name.starts_with("proxy:") && host != std::string_view::npos)
        name.remove_prefix(std::min(name.find('/', host + 3), name.size()));
    return std::string(name);
}

/// The length of the path up to its first step that is no directory.
std::size_t fileEnd(const std::string& path) {
    if (FileIdentity::of(path))
        return path.size();
    std::size_t end = 0;
    do
        end = std::min(path.find('/', end + 1), path.size());
    while (end < path.size() && isFolder(path.substr(0, end)));
    return end;
}

/// Apache's `Action` names the interpreter as the script, and the page as its path info.
std::string pageOfAction(Request& request, const Variables& variables) {
    if (variables["REDIRECT_HANDLER"].empty())
        refuse(403, "the interpreter was called directly, which would get round the web server's access rules");
    const std::string translated(variables["PATH_TRANSLATED"]);
    const std::size_t end = fileEnd(translated);
    const std::string_view pathInfo = std::string_view(translated).substr(end);
    std::string_view name = variables["PATH_INFO"];
    name.remove_suffix(name.ends_with(pathInfo) ? pathInfo.size() : 0);
    correctVariable(request, "SCRIPT_NAME", name);
    correctVariable(request, "PATH_INFO", pathInfo);
    correctVariable(request, "PATH_TRANSLATED", pathInfo.empty() ? "" : concat(variables["DOCUMENT_ROOT"], pathInfo));
    return translated.substr(0, end);
}

} // namespace

std::string_view choosePage(Request& request, const Variables& variables, const std::string& program) {
    request.variables = variables.forPage();
    std::string page(variables["HEITML_PAGE"]);
    // Apache adds a prefix at each internal redirect. With more of them, the variable was meant for an earlier page.
    std::string_view routeVariable = page.empty() ? "REDIRECT_HEITML_ROUTE" : "HEITML_ROUTE";
    if (page.empty()) {
        page = scriptFile(variables);
        if (!isNamedLikePage(page) && isSameFile(page, program)) {
            page = pageOfAction(request, variables);
            routeVariable = "REDIRECT_REDIRECT_HEITML_ROUTE";
        }
    }
    if (page != variables["SCRIPT_FILENAME"])
        correctVariable(request, "SCRIPT_FILENAME", page);
    request.page = page.empty() ? "/" : normalPath(page);
    const std::string_view root = variables["DOCUMENT_ROOT"];
    request.documentRoot = normalPath(root.empty() ? directoryOf(request.page) : root);
    return variables[routeVariable];
}

std::string_view variableOf(const Request& request, std::string_view name) {
    const auto found = std::ranges::find(request.variables, name, &Request::Pairs::value_type::first);
    return found != request.variables.end() ? std::string_view(found->second) : std::string_view();
}

void correctVariable(Request& request, std::string_view name, std::string_view value) {
    std::erase_if(request.variables, [&](const auto& variable) { return variable.first == name; });
    if (!value.empty())
        request.variables.emplace_back(name, value);
}

} // namespace heitml::cgi
