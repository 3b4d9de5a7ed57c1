#include "cgi/request/gateway.hpp"

#include "cgi/config/configuration.hpp"
#include "cgi/request/clean_urls.hpp"
#include "cgi/request/doctor/examination.hpp"
#include "cgi/request/multipart.hpp"
#include "cgi/request/page_choice.hpp"
#include "cgi/request/routes.hpp"
#include "cgi/request/url_encoded.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/system/site_records.hpp"
#include "support/web/http.hpp"

#include <cstdlib>
#include <new>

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

/// For a page that the web server named. Whether it exists, the engine finds out when it reads it.
void requireRunnable(const Request& request, const Site& site) {
    if (fileNameOf(request.page) == refusalStandIn)
        refuse(403, "the web server refused this address");
    if (!isNamedLikePage(request.page) && !FileStamp::of(request.page).exists())
        refuse(404, "there is no such page");
    if (!isNamedLikePage(request.page))
        refuse(403, "only a file whose name ends in .hei is run");
    if (site.config.prettyUrls && hasPattern(std::string_view(request.page).substr(site.folder.size())))
        refuse(404, "a page with a pattern in its path runs only under its clean URL");
}

/// Some clients name a character set here, and a web server that has unpacked gzip may leave the header as it was.
void refuseIfCompressed(std::string_view header, std::string_view body) {
    const std::string coding = lowerCase(trimSpace(header.substr(header.rfind(',') + 1)));
    const bool isGzip = (coding == "gzip" || coding == "x-gzip") && body.starts_with("\x1F\x8B");
    if (isGzip || coding == "deflate" || coding == "br" || coding == "zstd" || coding == "compress")
        refuse(415, concat("the request's body is compressed (Content-Encoding: ", coding,
                           "), and forms and JSON are read only uncompressed"));
}

} // namespace

void addInput(Request& request, const Variables& variables, std::optional<std::string> body, const Config& config) {
    request.cookies = readCookies(variables["HTTP_COOKIE"]);
    addUrlEncodedFields(request.fields, variables["QUERY_STRING"], config.maxFields);
    if (!body)
        return;
    const std::string type = mediaTypeIn(variables["CONTENT_TYPE"]);
    const bool isMultipart = type == "multipart/form-data";
    const bool isUrlEncoded = type == "application/x-www-form-urlencoded";
    // Any other body is only bytes, which a page may want just as they came.
    if ((isMultipart || isUrlEncoded || isJsonType(type)) && !body->empty())
        refuseIfCompressed(variables["HTTP_CONTENT_ENCODING"], *body);
    if (isMultipart)
        return addMultipartFields(request.fields, variables["CONTENT_TYPE"], *body, config.maxFields);
    if (isUrlEncoded)
        addUrlEncodedFields(request.fields, *body, config.maxFields);
    request.body = std::move(body);
}

Response Gateway::answer(const Variables& variables, BodySource& source) {
    RequestBody body(variables, source);
    Request request;
    Site site;
    const SiteLoader load = [&](Request& target) {
        target.warnings.clear();
        return loadSite(target, namedConfig(variables), program_, target.warnings, settingsFiles_);
    };
    bool isQuestion = false;
    const auto refused = [&](Failure failure) {
        // The body stays with the web server while it only asks the way.
        if (!isQuestion)
            body.drain(site.config);
        return refuseWith(std::move(failure), std::move(request), std::move(site.config));
    };
    try {
        const std::string_view routed = choosePage(request, variables, program_);
        if (const std::string path = routed.empty() ? pathForFinder(request) : std::string(routed); path.empty()) {
            if (variables["QUERY_STRING"] == doctorQuery && variables["REQUEST_METHOD"] == "GET") {
                TolerantSite loaded(request, namedConfig(variables), program_);
                if (adjust_)
                    adjust_(loaded.request, loaded.site.config);
                if (std::optional<Response> report = doctorPage(loaded, program_)) {
                    body.drain(loaded.site.config);
                    return std::move(*report);
                }
            }
            site = load(request);
            requireRunnable(request, site);
        } else if (std::optional<Response> redirect = routed.empty() ? answerForFolder(request, path) : std::nullopt) {
            body.drain(site.config);
            return std::move(*redirect);
        } else {
            isQuestion = isQuestionForRouter(request);
            const std::string page = followCleanUrl(request, path, routed.empty(), load, site);
            if (isQuestion)
                return answerOfRouter(page);
        }
        addInput(request, variables, body.read(site.config), site.config);
        if (adjust_)
            adjust_(request, site.config);
        // Any request ties a new name to the data of this root, which only a web server knows, before the site moves.
        if (!site.config.site.empty())
            tieNameToRoot(site.config, request.documentRoot);
        AnsweredSite& answered = answered_.emplace();
        answered.documentRoot = request.documentRoot;
        answered.page = request.page;
        answered.namedConfig = namedConfig(variables);
        Response response = engine_.render(std::move(request), site.config);
        answered.config = std::move(site.config);
        answered.hasEnqueued = response.hasEnqueued;
        return response;
    } catch (Failure& failure) {
        return refused(std::move(failure));
    } catch (const std::bad_alloc&) {
        return refused(Failure("the system has no more memory"));
    } catch (const std::exception& exception) {
        return refused(Failure(exception.what()));
    }
}

void Gateway::startDueJobs(const std::string& heitml, JobStarter::Log log) noexcept {
    if (answered_)
        jobStarter_.startIfDue(*answered_, heitml, log);
    answered_.reset();
}

Response Gateway::refuseWith(Failure failure, Request request, Config config) {
    answered_.reset();
    request.page = request.page.empty() ? program_ : request.page;
    if (!failure.isLocated())
        failure.error.location.file = request.page;
    request.refusal = {failure.status, failure.error.message};
    request.cookies = readCookies(variableOf(request, "HTTP_COOKIE"));
    request.fields.clear();
    if (adjust_)
        adjust_(request, config);
    // The developer needs the place, which for a fault in the configuration is in no page.
    if (request.debug && failure.status >= 500) {
        const std::string description = failure.error.describe();
        request.refusal->message = description.substr(0, description.find('\n'));
    }
    Response response = engine_.render(std::move(request), config);
    response.error = std::move(failure.error);
    return response;
}

} // namespace heitml::cgi
