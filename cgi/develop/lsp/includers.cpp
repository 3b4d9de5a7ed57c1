#include "cgi/develop/lsp/includers.hpp"

#include "cgi/folders.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <dirent.h>

#include <algorithm>
#include <map>
#include <set>
#include <string_view>

namespace heitml::develop::lsp {
namespace {

constexpr std::size_t mostEntries = 20000;
constexpr std::size_t mostBytesRead = std::size_t{16} << 20U;
constexpr std::size_t longestTag = 1024;

/// The nearest first.
std::vector<std::string> sourcesBelow(const std::string& root) {
    std::vector<std::string> sources;
    std::vector<std::string> folders{root};
    for (std::size_t index = 0, entries = 0; index < folders.size(); ++index) {
        const auto listing = openFolder(folders[index]);
        for (const dirent* entry = nullptr; listing != nullptr && (entry = readdir(listing.get())) != nullptr;) {
            const std::string_view name = entry->d_name;
            if (++entries > mostEntries)
                return sources;
            if (name.starts_with('.') || name == "node_modules")
                continue;
            const std::string path = joinPath(folders[index], name);
            if (cgi::isFolderAndNoLink(path))
                folders.push_back(path);
            else if (isNamedLikePage(name) || name.ends_with(".heitml"))
                sources.push_back(path);
        }
    }
    return sources;
}

std::string readIfPossible(const std::string& path) {
    try {
        return readFile(path, mostBytesRead).value_or(FileContents()).bytes;
    } catch (const Failure&) {
        return {};
    }
}

} // namespace

std::vector<std::string> namesIncludedBy(std::string_view text) {
    constexpr std::string_view word = "include";
    std::vector<std::string> names;
    for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
        std::string_view tag = text.substr(at, longestTag);
        tag = tag.substr(0, tag.find('>'));
        tag = tag.substr(0, tag.find_last_not_of(" \t\r\n/") + 1);
        const bool isQuoted = tag.ends_with('"') || tag.ends_with('\'');
        tag.remove_suffix(isQuoted ? 1 : 0);
        names.emplace_back(tag.substr(tag.find_last_of(isQuoted ? "/\"'" : "/= \t\r\n") + 1));
    }
    return names;
}

std::vector<std::string> findIncluders(const std::string& file, const std::string& root,
                                       const std::function<const std::string*(const std::string&)>& unsavedText) {
    // Backwards, because the list is turned round at the end.
    std::map<std::string, std::set<std::string, std::greater<>>, std::less<>> includersByName;
    for (const std::string& path : sourcesBelow(root)) {
        const std::string* const unsaved = unsavedText(path);
        for (const std::string& name : namesIncludedBy(unsaved != nullptr ? *unsaved : readIfPossible(path)))
            includersByName[name].insert(path);
    }
    std::vector<std::string> found{file};
    std::set<std::string> seen{file};
    for (std::size_t next = 0; next < found.size();) // The list grows meanwhile.
        if (const auto entry = includersByName.find(fileNameOf(found[next++])); entry != includersByName.end())
            for (const std::string& includer : entry->second)
                if (seen.insert(includer).second)
                    found.push_back(includer);
    return {found.rbegin(), found.rend() - 1};
}

} // namespace heitml::develop::lsp
