#include "support/web/site_address.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/web/percent_encoding.hpp"

#include <algorithm>

namespace heitml {
namespace {

std::string_view variableIn(const Request& request, std::string_view name) {
    const auto found = std::ranges::find(request.variables, name, &Request::Pairs::value_type::first);
    return found != request.variables.end() ? std::string_view(found->second) : std::string_view();
}

/// Decoded, and empty for the top of the host. All paths are normal.
std::string rootAddress(std::string_view file, std::string_view address, std::string_view root, bool isRootOfHost) {
    // Such a page is under an Alias or in a cgi-bin, and has the document root for its root.
    if (!isInside(file, root))
        return {};
    while (file.size() > root.size() && !address.empty() && fileNameOf(file) == fileNameOf(address)) {
        file = file.substr(0, file.rfind('/'));
        address = address.substr(0, address.rfind('/'));
    }
    // If the two part below the root, an Alias leads into the site, and the folder that it shows is the site's top.
    return address == "/" || (file.size() > root.size() && isRootOfHost) ? std::string() : std::string(address);
}

/// Encoded, and without a last slash.
std::string rootAddress(const Request& request, const Config& config) {
    const bool isClean = !variableIn(request, cleanFileVariable).empty();
    const std::string_view file = variableIn(request, isClean ? cleanFileVariable : "SCRIPT_FILENAME");
    if (file.empty()) {
        const std::string_view url = config.siteUrl;
        return std::string(url.substr(std::min(url.find('/', url.find("//") + 2), url.size())));
    }
    const std::string_view address = variableIn(request, isClean ? cleanAddressVariable : "SCRIPT_NAME");
    const bool isRootOfHost = normalPath(concat("/", variableIn(request, "DOCUMENT_ROOT"))) == request.documentRoot;
    return percentEncoded(
        rootAddress(normalPath(file), normalPath(concat("/", address)), request.documentRoot, isRootOfHost),
        [](char character) {
            return isLetterOrDigit(character) || std::string_view("/-._~").find(character) != std::string_view::npos;
        });
}

/// 1 for `.` and 2 for `..`, which a browser also reads in `%2e`. Otherwise 0.
int dotsIn(std::string_view step) {
    int dots = 0;
    for (; !step.empty(); ++dots) {
        if (dots == 2 || (step.front() != '.' && !startsWithIgnoringCase(step, "%2e")))
            return 0;
        step.remove_prefix(step.front() == '.' ? 1 : 3);
    }
    return dots;
}

/// Starts with a slash, and has no empty step and none of dots.
std::string withPlainSteps(std::string_view path) {
    std::string result = "/";
    while (!path.empty()) {
        const std::string_view step = path.substr(0, path.find('/'));
        const std::string_view withSlash = path.substr(0, step.size() + 1);
        path.remove_prefix(withSlash.size());
        if (const int dots = dotsIn(step); dots == 2 && result.size() > 1)
            result.erase(result.rfind('/', result.size() - 2) + 1);
        else if (dots == 0 && !step.empty())
            result += withSlash;
    }
    return result;
}

} // namespace

std::string sitePath(const Request& request, const Config& config, std::string_view path) {
    // A browser drops tabs and line ends from an address, and takes a backslash for a slash.
    const std::string encoded = percentEncoded(path, [](char character) {
        return !isAscii(character) || (character > ' ' && character != '\\' && character != '\x7F');
    });
    const std::size_t end = std::min(encoded.find_first_of("?#"), encoded.size());
    std::string address = withPlainSteps(rootAddress(request, config));
    address.erase(address.find_last_not_of('/') + 1);
    address += withPlainSteps(std::string_view(encoded).substr(0, end));
    // A web server looks for no index page in a cgi-bin.
    if (address.ends_with('/') && address.find("/cgi-bin/") != std::string::npos)
        address += "index.hei";
    return address + encoded.substr(end);
}

} // namespace heitml
