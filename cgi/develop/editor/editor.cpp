#include "cgi/develop/editor/editor.hpp"

#include "cgi/develop/common/manual.hpp"
#include "cgi/develop/common/media_types.hpp"
#include "cgi/develop/editor/changes.hpp"
#include "cgi/develop/editor/descriptions.hpp"
#include "cgi/develop/editor/markup.hpp"
#include "cgi/develop/editor/new_page.hpp"
#include "cgi/develop/editor/ownership.hpp"
#include "cgi/develop/editor/policy.hpp"
#include "cgi/develop/editor/targets.hpp"
#include "cgi/request/clean_urls.hpp"
#include "cgi/request/url_encoded.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/digest.hpp"
#include "support/embedded_file.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"
#include "support/web/headers.hpp"
#include "support/web/http.hpp"

#include <rapidjson/document.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <span>
#include <utility>

namespace heitml {

std::span<const EmbeddedFile> editorFiles();

} // namespace heitml

namespace heitml::develop::editor {
namespace {

constexpr std::size_t mostTabs = 100;
constexpr std::size_t mostResources = 10'000;
constexpr std::size_t mostFetches = 100;
/// A whole source, in JSON.
constexpr std::size_t largestOrder = std::size_t{32} << 20U;

Response responseOf(int status, std::string type, std::string text) {
    Response response;
    response.status = status;
    response.headers = {{"Content-Type", std::move(type) + "; charset=utf-8"},
                        {"Cache-Control", "no-store"},
                        {"X-Content-Type-Options", "nosniff"}};
    response.body = Body(std::move(text));
    return response;
}

Response embeddedFile(std::string_view name) {
    constexpr std::string_view manual = "manual/";
    const bool isManual = name.starts_with(manual);
    for (const EmbeddedFile& file : isManual ? manualPages() : editorFiles())
        if (file.name == name.substr(isManual ? manual.size() : 0))
            return responseOf(200,
                              isManual                 ? "text/plain"
                              : name.ends_with(".css") ? "text/css"
                                                       : "text/javascript",
                              std::string(file.text));
    refuse(404, "the editor has no such file");
}

/// A script that asks for a piece of a page must get just that piece.
bool asksForDocument(const cgi::HttpRequest& request) {
    const std::string_view use = headerIn(request.headers, "Sec-Fetch-Dest");
    // The tool bar asks so for the page, after the server was restarted.
    if (!headerIn(request.headers, "Heitml-Rejoin").empty())
        return true;
    return (use.empty() || use == "document" || use.ends_with("frame")) && request.method != "HEAD" &&
           headerIn(request.headers, "HX-Request").empty() && headerIn(request.headers, "X-Requested-With").empty();
}

bool isDocument(const Response& response) {
    return mediaTypeIn(headerIn(response.headers, "Content-Type")) == "text/html" && response.status != 204 &&
           response.status != 304 && headerIn(response.headers, "Content-Encoding").empty() &&
           !startsWithIgnoringCase(headerIn(response.headers, "Content-Disposition"), "attachment");
}

/// Makes a response of a plain HTML file, so that it can be given the script.
void readIfHtml(Editor::Answer& answer) {
    if (mediaTypeIn(mediaTypeOf(answer.file)) != "text/html" || access(answer.file.c_str(), R_OK) != 0)
        return;
    std::optional<FileContents> contents = readFile(answer.file, Markup::largestMapped);
    // Only UTF-16 has zero bytes, and the script's tag would garble it.
    if (!contents || contents->bytes.size() > Markup::largestMapped || contents->bytes.find('\0') != std::string::npos)
        return;
    answer.response.headers = {{"Content-Type", std::string(mediaTypeOf(answer.file))}};
    answer.response.body = Body(std::move(contents->bytes));
    answer.file.clear();
}

/// It goes into a policy and an attribute.
bool isPlainHost(std::string_view host) {
    return !host.empty() && std::ranges::all_of(host, [](char character) {
        return isLetterOrDigit(character) || std::string_view(".-_:").find(character) != std::string_view::npos;
    });
}

std::string readOrder(const cgi::HttpRequest& request, cgi::BodySource& body) {
    if (request.bodySize > largestOrder)
        refuse(413, "the request is larger than the editor's limit of 32 MB");
    std::string text(request.bodySize, '\0');
    for (std::span<char> rest = text; !rest.empty();) {
        const std::size_t size = body.read(rest, std::chrono::seconds(1)).value_or(0);
        if (size == 0)
            refuse(400, "the request is cut short");
        rest = rest.subspan(size);
    }
    return text;
}

} // namespace

Editor::Editor(std::string folder)
    : folder_(std::move(folder)), secret_(hexadecimalOf(randomBytes(16))), history_(folder_) {}

Editor::Answer Editor::answer(const cgi::HttpRequest& request, cgi::BodySource& body, const Serve& serve) {
    if (!request.target.starts_with(address))
        return answerForSite(request, serve);
    const auto refusal = [](int status, std::string_view message) -> Answer {
        return {responseOf(status, "application/json", Json::object({{"error", printable(message)}}).text())};
    };
    try {
        return {request.method == "GET" ? embeddedFile(request.path().substr(address.size()))
                                        : answerScript(request, body)};
    } catch (const Failure& failure) {
        return refusal(failure.status, failure.error.message);
    } catch (const JsonError& error) {
        return refusal(400, error.what());
    }
}

Editor::Answer Editor::answerForSite(const cgi::HttpRequest& request, const Serve& serve) {
    const std::int64_t startTime = fileClockNow();
    const auto visit = std::make_shared<Visit>();
    visit->folder = visit->documentRoot = folder_;
    Inspection inspection;
    std::unique_lock lock(mutex_);
    inspection.showsHandles = showsHandles_;
    lock.unlock();
    Answer answer = serve([&](Request& page, Config& config) {
        page.trace = true;
        page.inspection = &inspection;
        visit->run.page = normalPath(page.page);
        visit->documentRoot = page.documentRoot.empty() ? folder_ : normalPath(page.documentRoot);
        visit->config = config;
    });
    Response& response = answer.response;
    const std::string askedFor = visit->run.page;
    Stamps stamps;
    if (!answer.file.empty()) {
        stamps[answer.file] = FileStamp::of(answer.file);
        if (asksForDocument(request))
            readIfHtml(answer);
    } else if (!visit->run.page.empty()) {
        if (!inspection.runs.empty())
            readSources(*visit, inspection);
        stamps = filesUsedBy(*visit, inspection, startTime);
    }
    if (response.status == 404) { // It may be made next.
        const std::string missing = normalPath(folder_ + cgi::decodePercents(request.path()));
        for (const std::string& path : {missing, missing + ".hei", joinPath(missing, "index.hei")})
            if (isInside(path, folder_))
                stamps[path] = FileStamp::of(path);
        if (!FileStamp::of(askedFor).exists())
            visit->missingPage = fileForAddress(folder_, cgi::decodePercents(request.path()));
    }
    const bool isRedirect = response.status / 100 == 3 && !headerIn(response.headers, "Location").empty();
    if (answer.file.empty() && asksForDocument(request) && !isRedirect && isDocument(response) &&
        isPlainHost(headerIn(request.headers, "Host"))) {
        const bool isErrorPage = normalPath(visit->run.page) != askedFor && !askedFor.empty();
        if (response.error && !isErrorPage)
            inspection.pieces.clear();
        equip(response, request, visit, inspection, std::move(stamps), isErrorPage);
        return answer;
    }
    lock.lock();
    if (!inspection.runs.empty() && !asksForDocument(request))
        noteFetch(request, describeRequest(*visit, request.method, request.target, response));
    else if (!inspection.runs.empty() && isRedirect)
        redirects_.add(request, response, describeRequest(*visit, request.method, request.target, response));
    if (resources_.size() >= mostResources)
        resources_.clear();
    resources_[std::string(request.path())] = std::move(stamps);
    return answer;
}

/// Gives the report to the newest tab that can have sent the request.
void Editor::noteFetch(const cgi::HttpRequest& request, Json report) {
    const auto sender = std::find_if(tabs_.rbegin(), tabs_.rend(), [&](const auto& entry) {
        return entry.second.browser == headerIn(request.headers, "User-Agent") &&
               entry.second.address == headerIn(request.headers, "Referer");
    });
    if (sender != tabs_.rend() && sender->second.fetched.size() < mostFetches)
        sender->second.fetched.push_back(std::move(report));
}

/// Gives the page its script, and keeps what that script will ask for.
void Editor::equip(Response& response, const cgi::HttpRequest& request, const std::shared_ptr<Visit>& visit,
                   const Inspection& inspection, Stamps stamps, bool isErrorPage) {
    const Markup markup(response.body.view());
    Ownership ownership(*visit, inspection);
    const Json skeleton = inspection.hasOverflowed ? Json() : markup.skeleton(ownership);
    if (const std::optional<std::size_t> body = markup.offsetOfBody())
        for (std::size_t node = ownership.ownerAt(*body); node != 0; node = visit->nodes[node].parent)
            visit->bodyWriters.insert(visit->nodes[node].item);
    const Json home = visit->nodes.empty() ? Json() : ownership.nodeInPage(mainContentOf(*visit));
    const bool isInlineFrame = headerIn(request.headers, "Sec-Fetch-Dest") == "iframe";

    std::unique_lock lock(mutex_);
    std::vector<Json> requests = redirects_.take(request);
    requests.push_back(describeRequest(*visit, request.method, request.target, response));
    Json opening = Json::object(
        {{"page", printable(visit->shortName(visit->mainFile.empty() ? visit->run.page : visit->mainFile))},
         {"isErrorPage", isErrorPage},
         {"missingPage", printable(visit->shortName(visit->missingPage))},
         {"skeleton", skeleton},
         {"nodes", describeNodes(*visit)},
         {"home", home},
         {"requests", requests},
         {"showsHandles", inspection.showsHandles},
         {"hasToolBar", !isInlineFrame && (!visit->run.page.empty() || response.status != 200)},
         {"undo", history_.labelToUndo()},
         {"redo", history_.labelToRedo()},
         {"view", view_}});
    if (tabs_.size() == mostTabs)
        tabs_.erase(std::ranges::min_element(tabs_, {}, [](const auto& entry) { return entry.second.lastUse; }));
    const std::size_t number = ++clock_;
    tabs_[number] = {visit,
                     std::move(stamps),
                     migrationsOf(visit->config),
                     std::move(opening),
                     number,
                     std::string(headerIn(request.headers, "User-Agent")),
                     concat("http://", headerIn(request.headers, "Host"), request.target)};
    lock.unlock();

    const Permit permit{concat("http://", headerIn(request.headers, "Host"), address), hexadecimalOf(randomBytes(16))};
    response.body =
        Body(markup.withScript(concat("<script src=\"", permit.address, "start.js\" nonce=\"", permit.nonce,
                                      "\" data-secret=\"", secret_, "\" data-visit=\"", number, "\"></script>"),
                               permit));
    // A page from the browser's cache would name a visit that is long gone.
    removeHeader(response.headers, "Cache-Control");
    removeHeader(response.headers, "Content-Length");
    response.headers.emplace_back("Cache-Control", "no-store");
    for (auto& [name, value] : response.headers)
        if (isPolicyHeader(name))
            value = openPolicy(value, permit);
}

Response Editor::answerScript(const cgi::HttpRequest& request, cgi::BodySource& body) {
    const std::string_view host = headerIn(request.headers, "Host");
    if (request.method != "POST")
        refuse(405, "the editor takes GET and POST");
    if (host.empty() || headerIn(request.headers, "Origin") != concat("http://", host))
        refuse(403, "the request does not come from a page of this server");
    // Digests are compared, so that the time taken tells nothing of the secret.
    if (digestOf(headerIn(request.headers, "Heitml-Secret")) != digestOf(secret_))
        refuse(403, "the secret is wrong; the server makes a new one at each start");
    rapidjson::Document order;
    parseMessage(readOrder(request, body), order);
    return responseOf(200, "application/json",
                      carryOut(request.path().substr(address.size()), Given(&order, "the request")).text());
}

Editor::Tab& Editor::tabOf(const Given& order) {
    const auto found = tabs_.find(order["visit"].count());
    if (found == tabs_.end())
        refuse(410, "this view of the page is too old; reload it");
    found->second.lastUse = ++clock_;
    return found->second;
}

Json Editor::poll(Tab& tab, const Given& order) {
    for (const Given& path : order["resources"].elements())
        if (const auto found = resources_.find(path.string()); found != resources_.end())
            tab.stamps.insert(found->second.begin(), found->second.end());
    if (order["address"].exists())
        tab.address = order["address"].string();
    std::string migration;
    const Stamps before = std::exchange(tab.migrations, migrationsOf(tab.visit->config));
    for (const auto& [path, stamp] : tab.migrations)
        if (const auto known = before.find(path); known == before.end() || known->second != stamp)
            migration = fileNameOf(path);
    return Json::object({{"changed", printable(tab.visit->shortName(findChanged(tab.stamps)))},
                         {"migration", printable(migration)},
                         {"requests", std::exchange(tab.fetched, {})},
                         {"undo", history_.labelToUndo()},
                         {"redo", history_.labelToRedo()}});
}

Json Editor::carryOut(std::string_view command, const Given& order) {
    std::unique_lock lock(mutex_);
    Tab& tab = tabOf(order);
    const std::shared_ptr<const Visit> visit = tab.visit;
    if (command == "open") {
        if (tab.opening.text() == Json().text())
            refuse(410, "this view of the page was opened before; reload it");
        return std::exchange(tab.opening, {});
    }
    if (command == "poll")
        return poll(tab, order);
    if (command == "node")
        return describeNode(*visit, visit->node(order["node"]));
    if (command == "offers") {
        lock.unlock(); // The database may take its time.
        return describeOffers(*visit);
    }
    if (command == "save") {
        Change change = prepareChange(*visit, order);
        history_.carryOut(std::move(change.revision));
        return Json::object({{"focus", change.focus ? Json(*change.focus) : Json()}, {"version", change.version}});
    }
    if (command == "layouts")
        return describeLayouts(*visit);
    if (command == "create") {
        history_.carryOut(prepareNewPage(*visit, order));
        return Json::object({{"address", cgi::encodePath(concat('/', visit->shortName(visit->missingPage)))}});
    }
    if (command == "undo" || command == "redo") {
        const std::string next = command == "undo" ? history_.labelToUndo() : history_.labelToRedo();
        if (order["label"].exists() && order["label"].string() != next && !next.empty())
            refuse(409, concat("nothing was written, because the next step is now another: ", next));
        return Json::object({{"label", command == "undo" ? history_.undo() : history_.redo()}});
    }
    if (command == "remember")
        view_ = order["view"].string();
    else if (command == "show-handles" || command == "hide-handles")
        showsHandles_ = command == "show-handles";
    else
        refuse(404, concat("the editor has no command ", quote(command)));
    return Json::object({});
}

} // namespace heitml::develop::editor
