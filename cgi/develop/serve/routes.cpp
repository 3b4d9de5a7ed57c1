#include "cgi/develop/serve/routes.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/files.hpp"

#include <array>
#include <climits>
#include <cstdlib>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace heitml::serve {
namespace {

using Kind = Route::Kind;

/// This covers `..` too.
bool hasDotStep(std::string_view path) {
    for (std::size_t dot = path.find("/."); dot != std::string_view::npos; dot = path.find("/.", dot + 1))
        if (!path.substr(dot).starts_with("/.well-known/"))
            return true;
    return false;
}

/// Databases, source, and editors' copies of source.
bool hasPrivateName(std::string_view path) {
    const std::string name = lowerCase(fileNameOf(path));
    for (const std::string_view database : {".db", ".sqlite", ".sqlite3"})
        for (const std::string_view companion : {"", "-wal", "-shm", "-journal"})
            if (name.ends_with(concat(database, companion)))
                return true;
    for (const std::string_view source : {".hei", ".heitml"})
        for (const char next : {'.', '~', '#'})
            if (name.ends_with(source) || name.find(concat(source, next)) != std::string::npos)
                return true;
    return false;
}

/// `dbname` can give a database any name. Closing the file drops the SQLite locks of this whole process, but only
/// someone who asks for the database itself causes that.
bool holdsDatabase(const std::string& path) {
    constexpr std::string_view signature = "SQLite format 3";
    std::array<char, signature.size()> start{};
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    return read(file.get(), start.data(), start.size()) > 0 &&
           signature == std::string_view(start.data(), start.size());
}

std::string resolveLinks(const std::string& path) {
    std::array<char, PATH_MAX> resolved{};
    return realpath(path.c_str(), resolved.data()) != nullptr ? resolved.data() : "";
}

Route routeToFile(const std::string& root, std::string name, std::string_view pathInfo) {
    const std::string realRoot = resolveLinks(root);
    const std::string file = resolveLinks(root + name);
    if (file.empty() || !isInside(file, realRoot) || hasDotStep(std::string_view(file).substr(realRoot.size())))
        return {Kind::Forbidden};
    if (isNamedLikePage(name))
        return {Kind::Page, std::move(name), std::string(pathInfo)};
    if (hasPrivateName(name) || hasPrivateName(file) || holdsDatabase(file))
        return {Kind::Forbidden};
    return {pathInfo.empty() ? Kind::File : Kind::Missing, std::move(name)};
}

} // namespace

Route findRoute(const std::string& root, std::string_view path) {
    if (hasDotStep(path))
        return {Kind::Forbidden};

    std::string name;
    std::string_view rest = path;
    for (std::size_t start = 0; (start = rest.find_first_not_of('/')) != std::string_view::npos;) {
        const std::size_t end = std::min(rest.find('/', start), rest.size());
        name.append(1, '/').append(rest.substr(start, end - start));
        rest.remove_prefix(end);
        struct stat status {};
        if (stat((root + name).c_str(), &status) != 0)
            return {Kind::Missing};
        if (S_ISREG(status.st_mode))
            return routeToFile(root, std::move(name), rest);
        if (!S_ISDIR(status.st_mode))
            return {Kind::Forbidden};
    }

    if (rest.empty())
        return {Kind::FolderWithoutSlash, std::move(name)};
    for (const std::string_view index : {"/index.hei", "/index.html"})
        if (FileStamp::of(concat(root, name, index)).exists())
            return routeToFile(root, concat(name, index), "");
    return {Kind::Missing};
}

bool isLocalHost(std::string_view host) {
    const std::size_t beforePort = host.find_last_not_of("0123456789");
    if (beforePort != std::string_view::npos && host[beforePort] == ':')
        host = host.substr(0, beforePort);
    return host == "127.0.0.1" || host == "[::1]" || equalsIgnoringCase(host, "localhost") ||
           endsWithIgnoringCase(host, ".localhost");
}

} // namespace heitml::serve
