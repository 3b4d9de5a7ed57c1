#include "cgi/request/clean_urls.hpp"

#include "cgi/folders.hpp"
#include "cgi/request/page_choice.hpp"
#include "cgi/request/private_files.hpp"
#include "cgi/request/routes.hpp"
#include "cgi/request/url_encoded.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/web/header_text.hpp"
#include "support/web/http.hpp"
#include "support/web/percent_encoding.hpp"
#include "support/web/site_address.hpp"

#include <algorithm>
#include <optional>

namespace heitml::cgi {
namespace {

/// A folder and its URL path. Both are empty for `/`.
struct Mount {
    std::string folder;
    std::string url;
};

/// The highest folder for which the stand-in's URL and file go the same way. An Alias parts them above that.
Mount mountOf(std::string_view file, std::string_view url) {
    while (url.find('/') != std::string_view::npos && !file.empty() && fileNameOf(file) == fileNameOf(url)) {
        file = file.substr(0, file.rfind('/'));
        url = url.substr(0, url.rfind('/'));
    }
    return {std::string(file), std::string(url)};
}

/// Of those above the path's last step, the deepest folder that exists.
std::string deepestFolder(const std::string& root, std::string_view path) {
    std::string folder = root;
    for (std::size_t end = 0; (end = path.find('/', 1)) != std::string_view::npos; path.remove_prefix(end)) {
        if (!isFolder(concat(folder, path.substr(0, end))))
            break;
        folder += path.substr(0, end);
    }
    return folder;
}

/// Fails if an .htaccess file bears on the one path and not on the other.
void requireSameRules(std::string_view path, std::string_view other) {
    for (std::string_view folder = directoryOf(path); !isInside(other, folder); folder = directoryOf(folder))
        if (const std::string rules = joinPath(folder, ".htaccess"); FileStamp::of(rules).exists())
            refuse(403, concat("Apache cannot apply the same access rules to a clean URL and its page, because of ",
                               rules, "; move that file to a folder above both"));
}

/// Fails if a `<Files>` section in an .htaccess file names one of the page's patterns. Apache never saw that name.
void requireNoRuleByName(std::string_view page, const Request::Pairs& values, std::string_view top) {
    constexpr std::size_t largestRules = std::size_t{1} << 20U;
    for (std::string_view folder = page; folder != "/" && folder.size() > top.size();) {
        folder = directoryOf(folder);
        const std::string path = joinPath(folder, ".htaccess");
        std::string rules = readFile(path, largestRules).value_or(FileContents()).bytes;
        if (rules.size() > largestRules)
            refuse(403,
                   concat(path, " is larger than the limit of 1 MB, so its rules cannot be checked for a clean URL"));
        std::erase(rules, '\\');
        for (std::string_view rest = rules; !rest.empty();) {
            const std::string_view line = trimSpace(takeLine(rest));
            const auto isNamed = [&](const auto& value) {
                return line.find(value.first + "]") != std::string_view::npos;
            };
            if (startsWithIgnoringCase(line, "<Files") && std::ranges::any_of(values, isNamed))
                refuse(403, concat("Apache cannot apply ", quote(line), " in ", path,
                                   " to a clean URL; protect the page's folder instead"));
        }
    }
}

[[noreturn]] void refuseMissing() {
    refuse(404, "there is no such page");
}

/// For a web server that asks the way wherever it has no answer of its own.
void refuseRealFile(const Request& request, const Mount& mount, std::string_view path) {
    const Route::Kind kind = findFile(mount.folder, path).kind;
    const std::string_view method = variableOf(request, "REQUEST_METHOD");
    if (kind == Route::Kind::Forbidden)
        refuse(403, "this address is private");
    if (kind == Route::Kind::File && method != "GET" && method != "HEAD")
        refuse(405, "a file can only be fetched");
    if (kind == Route::Kind::File || kind == Route::Kind::Page)
        refuseMissing();
}

} // namespace

bool isQuestionForRouter(const Request& request) {
    return fileNameOf(request.page) == routerStandIn;
}

Response answerOfRouter(const std::string& page) {
    Response response;
    // nginx would add a charset in this type to the page's own.
    response.headers = {
        {"Content-Type", "text/plain"}, {"X-Accel-Redirect", "@heitml_page"}, {std::string(routedPageHeader), page}};
    finishHeaders(response, false);
    return response;
}

std::string pathForFinder(const Request& request) {
    if (fileNameOf(request.page) != finderStandIn)
        return {};
    const std::string_view target = variableOf(request, "REQUEST_URI");
    std::string path = decodePercents(target.substr(0, target.find('?')));
    // The web server may have read such an address in another way when it applied its rules.
    if (!path.starts_with('/') || path.find('\0') != std::string::npos || target.find('#') != std::string_view::npos)
        refuse(400, "the address is not valid");
    return path;
}

std::optional<Response> answerForFolder(const Request& request, std::string_view path) {
    if (findFile(request.documentRoot, path).kind != Route::Kind::FolderWithoutSlash ||
        findFile(request.documentRoot, concat(path, "/")).kind == Route::Kind::Missing)
        return std::nullopt;
    const std::string_view query = variableOf(request, "QUERY_STRING");
    const std::string_view method = variableOf(request, "REQUEST_METHOD");
    Response response;
    response.status = method == "GET" || method == "HEAD" ? 301 : 308;
    response.headers = {{"Location", concat(encodePath(normalPath(path)), "/", query.empty() ? "" : "?",
                                            isHeaderText(query) ? query : "")}};
    finishHeaders(response, false);
    return response;
}

std::string followCleanUrl(Request& request, std::string_view path, bool isForFinder, const SiteLoader& load,
                           Site& site) {
    const std::string standIn = request.page;
    const std::string documentRoot = request.documentRoot;
    const bool isQuestion = isQuestionForRouter(request);
    const auto loadFor = [&](std::string page) {
        request.page = std::move(page);
        request.documentRoot = documentRoot;
        request.formerRoot.clear();
        site = load(request);
    };

    Mount mount = mountOf(standIn, variableOf(request, "SCRIPT_NAME"));
    const std::string url = normalPath(concat("/", path));
    const bool isSound = !hasDotStep(path) && (mount.url.empty() || isInside(url, mount.url));
    const std::string_view below = isSound ? std::string_view(url).substr(mount.url.size()) : "";
    loadFor(
        concat(isSound ? deepestFolder(mount.folder, below) : std::string(directoryOf(standIn)), "/", routerStandIn));
    const std::string folder(directoryOf(request.page));
    request.page = isSound ? normalPath(concat(mount.folder, "/", below)) : standIn;
    correctVariable(request, cleanAddressVariable, isSound ? url : std::string(variableOf(request, "SCRIPT_NAME")));
    correctVariable(request, cleanFileVariable, request.page);
    correctVariable(request, "SCRIPT_NAME", encodePath(concat(url, url != "/" && path.ends_with('/') ? "/" : "")));
    correctVariable(request, "PATH_INFO", "");
    if (!isSound || fileNameOf(standIn) == refusalStandIn)
        refuse(403, "this address is private");

    // No pattern above the site's own folder may answer for it.
    if (site.folder != "/" && site.folder.size() > mount.folder.size()) {
        mount.url += site.folder.substr(mount.folder.size());
        mount.folder = site.folder;
    }
    const std::string_view rest = std::string_view(url).substr(std::min(mount.url.size(), url.size()));
    if (isQuestion)
        refuseRealFile(request, mount, rest);
    std::optional<Route> route = site.config.prettyUrls ? findCleanPage(mount.folder, rest) : std::nullopt;
    if (!route || !isHeaderText(route->name))
        refuseMissing();

    std::string page = mount.folder + route->name;
    if (directoryOf(page) != folder)
        loadFor(page);
    if (!site.config.prettyUrls)
        refuseMissing();
    if (!isQuestion && !isForFinder && page != standIn) {
        // Apache finds a plain name itself, unless the two of us read the address differently.
        if (route->values.empty())
            refuseMissing();
        requireSameRules(page, standIn);
        requireSameRules(standIn, page);
        requireNoRuleByName(page, route->values, mount.folder);
    }
    correctVariable(request, "SCRIPT_FILENAME", page);
    request.page = std::move(page);
    request.route = std::move(route->values);
    return mount.url + route->name;
}

std::string encodePath(std::string_view path) {
    return percentEncoded(path, [](char character) {
        return isLetterOrDigit(character) ||
               std::string_view("/-._~!$()*+,:=@").find(character) != std::string_view::npos;
    });
}

} // namespace heitml::cgi
