#include "cgi/request/private_files.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/system/sqlite_files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <map>
#include <mutex>
#include <utility>

namespace heitml::cgi {
namespace {

/// Closing any descriptor of a file drops all the locks that SQLite holds on it in this process, and in the development
/// server another thread may be writing. So a database is opened once and never closed.
bool holdsDatabase(const std::string& path) {
    static std::mutex mutex;
    static std::map<std::pair<dev_t, ino_t>, Descriptor> databases;
    struct stat status {};
    // A new database is locked while it is still empty.
    if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return false;
    const std::lock_guard lock(mutex);
    const auto entry = databases.try_emplace({status.st_dev, status.st_ino}).first;
    if (!entry->second)
        entry->second = Descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    std::array<char, sqliteSignature.size()> start{};
    if (pread(entry->second.get(), start.data(), start.size(), 0) > 0 &&
        sqliteSignature == std::string_view(start.data(), start.size()))
        return true;
    databases.erase(entry);
    return false;
}

} // namespace

bool hasDotStep(std::string_view path) {
    for (std::size_t dot = path.find("/."); dot != std::string_view::npos; dot = path.find("/.", dot + 1))
        if (!path.substr(dot).starts_with("/.well-known/"))
            return true;
    return false;
}

bool hasPrivateName(std::string_view path) {
    const std::string name = lowerCase(fileNameOf(path));
    for (const std::string_view database : {".db", ".sqlite", ".sqlite3"})
        for (const std::string_view companion : sqliteEndings)
            if (name.ends_with(concat(database, companion)))
                return true;
    for (const std::string_view source : {".hei", ".heitml"})
        for (const char next : {'.', '~', '#'})
            if (name.ends_with(source) || name.find(concat(source, next)) != std::string::npos)
                return true;
    return false;
}

bool belongsToDatabase(const std::string& path) {
    return std::ranges::any_of(sqliteEndings,
                               [&](std::string_view ending) {
                                   return !ending.empty() && path.ends_with(ending) &&
                                          holdsDatabase(path.substr(0, path.size() - ending.size()));
                               }) ||
           holdsDatabase(path);
}

} // namespace heitml::cgi
