#include "cgi/request/gateway.hpp"

#include "cgi/config/configuration.hpp"
#include "cgi/request/multipart.hpp"
#include "cgi/request/page_choice.hpp"
#include "cgi/request/url_encoded.hpp"
#include "support/failure.hpp"
#include "support/http.hpp"

#include <cstdlib>

namespace heitml::cgi {
namespace {

/// A web server can name it for one site or folder. In FastCGI it may also be in the environment of the process.
std::string_view namedConfig(const Variables& variables) {
    for (const std::string_view name : {"REDIRECT_HEITML_CONFIG", "HEITML_CONFIG"})
        if (!variables[name].empty())
            return variables[name];
    const char* const inherited = std::getenv("HEITML_CONFIG");
    return inherited != nullptr ? inherited : "";
}

void addInput(Request& request, const Variables& variables, std::optional<std::string> body, const Config& config) {
    request.cookies = readCookies(variables["HTTP_COOKIE"]);
    addUrlEncodedFields(request.fields, variables["QUERY_STRING"], config.maxFields);
    if (!body)
        return;
    const std::string type = mediaTypeIn(variables["CONTENT_TYPE"]);
    if (type == "multipart/form-data")
        return addMultipartFields(request.fields, variables["CONTENT_TYPE"], *body, config.maxFields);
    if (type == "application/x-www-form-urlencoded")
        addUrlEncodedFields(request.fields, *body, config.maxFields);
    request.body = std::move(body);
}

Response refusalFor(Failure failure, const std::string& page, bool isDebugging, bool isHead) {
    if (!failure.isLocated())
        failure.error.location.file = page;
    std::string notice = plainNotice(failure.status, failure.error.message);
    if (isDebugging)
        notice += concat(
            "<p>", escapedForNotice(failure.error.describe().substr(0, failure.error.describe().find('\n'))), "</p>\n");
    Response response{failure.status, {}, Body(notice), std::move(failure.error), {}};
    finishHeaders(response, isHead);
    return response;
}

} // namespace

Response Gateway::answer(const Variables& variables, BodySource& source) {
    RequestBody body(variables, source);
    Request request;
    request.debug = isDebugging_;
    Config config;
    std::vector<std::string> warnings;
    const auto refused = [&](Failure failure) {
        body.drain(config);
        return refusalFor(std::move(failure), request.page.empty() ? program_ : request.page, isDebugging_,
                          variables["REQUEST_METHOD"] == "HEAD");
    };
    Response response;
    try {
        choosePage(request, variables, program_);
        config = loadConfig(request, namedConfig(variables), program_, warnings);
        addInput(request, variables, body.read(config), config);
        response = engine_.render(std::move(request), config);
    } catch (Failure& failure) {
        response = refused(std::move(failure));
    } catch (const std::exception& exception) {
        response = refused(Failure(exception.what()));
    }
    response.log.insert(response.log.begin(), warnings.begin(), warnings.end());
    return response;
}

std::string headOf(const Response& response) {
    // Without a Status line, Apache can answer a conditional request by itself.
    std::string head =
        response.status == 200 ? "" : concat("Status: ", response.status, " ", reasonPhrase(response.status), "\r\n");
    for (const auto& [name, value] : response.headers)
        head.append(name).append(": ").append(value).append("\r\n");
    return head.append("\r\n");
}

std::string logOf(const Response& response, bool colour) {
    std::string text;
    for (const std::string& line : response.log)
        text.append(line).append("\n");
    return response.error ? text + response.error->describe(colour) : text;
}

} // namespace heitml::cgi
