#include "cgi/request/routes.hpp"

#include "cgi/folders.hpp"
#include "cgi/request/private_files.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"
#include "support/system/real_path.hpp"

#include <dirent.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstdlib>
#include <span>
#include <vector>

namespace heitml::cgi {
namespace {

using Kind = Route::Kind;
using Steps = std::span<const std::string_view>;

constexpr std::string_view pageEnding = ".hei";

/// The file's real path. Empty when a link leads out of the root, or into a dot folder.
std::string publicPath(const std::string& root, const std::string& name) {
    const std::string realRoot = resolveLinks(root);
    const std::string file = resolveLinks(root + name);
    return isInside(file, realRoot) && !hasDotStep(std::string_view(file).substr(realRoot.size())) ? file : "";
}

Route routeToFile(const std::string& root, std::string name, std::string_view pathInfo) {
    const std::string file = publicPath(root, name);
    if (file.empty())
        return {Kind::Forbidden};
    if (isNamedLikePage(name))
        return {Kind::Page, std::move(name), std::string(pathInfo)};
    if (hasPrivateName(name) || hasPrivateName(file) || belongsToDatabase(file))
        return {Kind::Forbidden};
    return {pathInfo.empty() ? Kind::File : Kind::Missing, std::move(name)};
}

std::vector<std::string_view> stepsOf(std::string_view path) {
    std::vector<std::string_view> steps;
    while (!path.empty()) {
        const std::string_view step = path.substr(0, path.find('/'));
        path.remove_prefix(std::min(step.size() + 1, path.size()));
        if (!step.empty())
            steps.push_back(step);
    }
    return steps;
}

struct Pattern {
    enum class Form { Folder, Page, Remainder };

    Form form;
    std::string entry;
    std::string variable;
};

/// Of a folder's entry: `[name]`, `[name].hei` or `[...name].hei`.
std::optional<Pattern> patternIn(std::string_view entry) {
    const bool isPage = isNamedLikePage(entry);
    std::string_view name = entry.substr(0, entry.size() - (isPage ? pageEnding.size() : 0));
    if (!name.starts_with('[') || !name.ends_with(']'))
        return std::nullopt;
    name = name.substr(1, name.size() - 2);
    const bool takesRemainder = isPage && name.starts_with("...");
    name.remove_prefix(takesRemainder ? 3 : 0);
    if (name.empty() || name.find_first_of(".[]") != std::string_view::npos)
        return std::nullopt;
    const auto form = takesRemainder ? Pattern::Form::Remainder : isPage ? Pattern::Form::Page : Pattern::Form::Folder;
    return Pattern{form, std::string(entry), std::string(name)};
}

/// Goes down the folders, and back up where a choice leads to no page.
class Search {
public:
    explicit Search(const std::string& root) : root_(root) {}

    /// The page's name. `values` then belongs to it.
    std::optional<std::string> from(const std::string& folder, Steps steps) {
        // Links that lead in a circle could double the work at each step.
        constexpr int mostFolders = 1000;
        if (++foldersSeen_ > mostFolders)
            fail(concat("the search for this address's page passed the limit of ", mostFolders, " folders"));
        if (steps.empty())
            return ifPage(folder + "/index.hei");
        if (auto page = byPlainName(folder, steps))
            return page;
        const std::vector<Pattern> patterns = patternsIn(folder);
        for (const Pattern::Form form : {Pattern::Form::Page, Pattern::Form::Folder, Pattern::Form::Remainder})
            if (auto page = byPattern(folder, steps, patterns, form))
                return page;
        return std::nullopt;
    }

    Request::Pairs values;

private:
    [[nodiscard]] std::optional<std::string> ifPage(std::string name) const {
        return FileStamp::of(root_ + name).exists() ? std::optional(std::move(name)) : std::nullopt;
    }

    std::vector<Pattern> patternsIn(const std::string& folder) {
        constexpr int mostEntries = 1'000'000;
        std::vector<Pattern> patterns;
        const auto listing = openFolder(root_ + folder);
        if (listing == nullptr)
            return patterns;
        while (const dirent* const entry = readdir(listing.get())) { // NOLINT(concurrency-mt-unsafe): it is ours
            if (++entriesSeen_ > mostEntries)
                fail(concat("the search for this address's page passed the limit of ", mostEntries, " entries, in ",
                            root_, folder));
            if (std::optional<Pattern> pattern = patternIn(entry->d_name))
                patterns.push_back(std::move(*pattern));
        }
        std::ranges::sort(patterns, {}, &Pattern::entry);
        return patterns;
    }

    std::optional<std::string> byPlainName(const std::string& folder, Steps steps) {
        const std::string name = concat(folder, "/", steps.front());
        // A visitor who types a pattern's own name gives it that value.
        if (patternIn(steps.front()) || patternIn(concat(steps.front(), pageEnding)))
            return std::nullopt;
        if (steps.size() == 1)
            return ifPage(concat(name, pageEnding));
        return isFolder(root_ + name) ? from(name, steps.subspan(1)) : std::nullopt;
    }

    std::optional<std::string> follow(const std::string& folder, Steps steps, const Pattern& pattern) {
        const std::string name = concat(folder, "/", pattern.entry);
        if (pattern.form == Pattern::Form::Folder)
            return isFolder(root_ + name) ? from(name, steps.subspan(1)) : std::nullopt;
        return pattern.form == Pattern::Form::Remainder || steps.size() == 1 ? ifPage(name) : std::nullopt;
    }

    std::optional<std::string> byPattern(const std::string& folder, Steps steps, const std::vector<Pattern>& patterns,
                                         Pattern::Form form) {
        std::optional<std::string> found;
        for (const Pattern& pattern : patterns) {
            std::optional<std::string> page = pattern.form == form ? follow(folder, steps, pattern) : std::nullopt;
            if (!page)
                continue;
            if (found)
                fail(concat("the address matches both ", quote(*found), " and ", quote(*page)), "remove one of them");
            found = std::move(page);
            std::string value(steps.front());
            for (const std::string_view step : form == Pattern::Form::Remainder ? steps.subspan(1) : Steps())
                value.append("/").append(step);
            values.emplace(values.begin(), pattern.variable, std::move(value));
        }
        return found;
    }

    const std::string& root_;
    int foldersSeen_ = 0;
    int entriesSeen_ = 0;
};

} // namespace

Route findFile(const std::string& root, std::string_view path) {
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

std::optional<Route> findCleanPage(const std::string& root, std::string_view path) {
    const std::vector<std::string_view> steps = stepsOf(path);
    // Web servers keep such names to themselves, so no pattern may depend on them.
    if (hasDotStep(path) || hasPrivateName(path) || std::ranges::any_of(steps, isNamedLikePage))
        return std::nullopt;
    Search search(root);
    std::optional<std::string> name = search.from("", steps);
    // Apache decides on links only for the files that it finds itself.
    if (!name || (!search.values.empty() && publicPath(root, *name).empty()))
        return std::nullopt;
    return Route{Kind::Page, std::move(*name), {}, std::move(search.values)};
}

bool hasPattern(std::string_view path) {
    return path.find('[') != std::string_view::npos &&
           std::ranges::any_of(stepsOf(path), [](std::string_view step) { return patternIn(step).has_value(); });
}

} // namespace heitml::cgi
