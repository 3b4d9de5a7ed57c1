#include "cgi/commands/site_paths.hpp"

#include "cgi/folders.hpp"
#include "support/concat.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/system/site_records.hpp"

#include <algorithm>
#include <cstdlib>

namespace heitml::cgi {
namespace {

std::string asTheShellWrites(const std::string& root) {
    const char* const variable = std::getenv("PWD");
    if (variable == nullptr || variable[0] != '/')
        return root;
    const std::string working = realPathOf(".");
    std::string path = normalPath(variable);
    if (working.size() > 1 && isInside(root, working))
        path += root.substr(working.size());
    else if (isInside(working, root) && path.ends_with(working.substr(root.size())))
        path.erase(path.size() - (working.size() - root.size()));
    else
        return root;
    return isSameFile(path, root) ? path : root;
}

/// Calls `take` with the path and the type of each entry.
template <class Action>
void forEachEntry(const std::string& folder, Action take) {
    const auto listing = openFolder(folder);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the stream is ours
    while (const dirent* const entry = listing != nullptr ? readdir(listing.get()) : nullptr)
        if (entry->d_name[0] != '.')
            take(joinPath(folder, entry->d_name), entry->d_type);
}

void addOnce(std::vector<std::string>& paths, const std::string& path) {
    if (std::ranges::count(paths, path) == 0)
        paths.push_back(path);
}

/// Whether two paths differ in exactly one step, which is among their last three.
bool areNeighbours(std::string_view first, std::string_view second) {
    for (int step = 0; step < 3 && first.size() > 1 && second.size() > 1; ++step) {
        if (fileNameOf(first) != fileNameOf(second))
            return directoryOf(first) == directoryOf(second);
        first = directoryOf(first);
        second = directoryOf(second);
    }
    return false;
}

} // namespace

SitePaths::SitePaths(const std::string& root, const std::vector<std::string>& sections)
    : meant(asTheShellWrites(root)), real(realPathOf(root)), all{root} {
    if (real.size() <= 1)
        return;
    addOnce(all, meant);
    addOnce(all, real);
    for (const std::string& section : sections)
        considerBelow(section);
    for (const std::string& base : dataBases(root)) {
        forEachEntry(base, [&](const std::string& folder, int /*type*/) {
            const std::string served = servedRootOf(folder);
            const std::string target = served.empty() ? "" : realPathOf(served);
            if (!target.empty() && target != real && isInside(real, target))
                addOnce(above, served);
            else if (!target.empty())
                consider(served);
        });
    }
    // A site that has only been served by an earlier release, or that has a `datadir`, has left no such record.
    constexpr int levels = 3;
    std::string_view folder = directoryOf(real);
    for (int level = 0; level < levels && folder != "/"; ++level, folder = directoryOf(folder))
        considerLinksIn(std::string(folder));
}

void SitePaths::consider(const std::string& path) {
    const std::string target = realPathOf(path);
    if (target == real)
        addOnce(all, path);
    else if (target != path && areNeighbours(target, real))
        addOnce(ofNeighbours, path);
}

void SitePaths::considerLinksIn(const std::string& folder) {
    forEachEntry(folder, [&](const std::string& path, int type) {
        if (type == DT_LNK || (type == DT_UNKNOWN && !isFolderAndNoLink(path)))
            considerBelow(path);
    });
}

/// The link may stand for a folder above the root, as `current` does for `current/public`.
void SitePaths::considerBelow(const std::string& link) {
    const std::string target = realPathOf(link);
    if (target.size() <= 1)
        return;
    const auto depthOf = [](std::string_view path) { return std::ranges::count(path, '/'); };
    std::string_view level = real;
    while (depthOf(level) > depthOf(target))
        level = directoryOf(level);
    if (directoryOf(level) == directoryOf(target))
        consider(concat(link, std::string_view(real).substr(level.size())));
}

} // namespace heitml::cgi
