#include "cgi/develop/common/site_tags.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <filesystem>
#include <system_error>

namespace heitml::develop {
namespace {

std::vector<std::string> includesIn(const std::string& folder) {
    constexpr std::size_t mostEntries = 20'000;
    constexpr std::size_t mostFiles = 100;
    std::vector<std::string> paths;
    std::error_code error;
    std::filesystem::recursive_directory_iterator entry(
        folder, std::filesystem::directory_options::skip_permission_denied, error);
    for (std::size_t count = 0; entry != end(entry) && count < mostEntries && paths.size() < mostFiles;
         entry.increment(error), ++count) {
        const std::string name = entry->path().filename().string();
        if (name.starts_with('.') || name == "tests" || name == "node_modules")
            entry.disable_recursion_pending();
        else if (name.ends_with(".heitml"))
            paths.push_back(entry->path().string());
    }
    std::ranges::sort(paths);
    return paths;
}

/// Including it adds definitions, and nothing that shows or acts.
bool onlyDefines(const tooling::PageSources& sources) {
    for (const auto& [path, source] : sources.files)
        for (const std::size_t index : source.items.front().children)
            if (const tooling::Item& item = source.items[index];
                item.kind != tooling::Item::Kind::Definition && !item.name.starts_with("include"))
                return false;
    return true;
}

bool isLayout(const tooling::SourceText& source, const tooling::Signature& signature) {
    return signature.hasContent && std::ranges::any_of(source.items, [&](const tooling::Item& item) {
               if (item.kind != tooling::Item::Kind::Definition || source.lineOf(item.start) > signature.line ||
                   source.lineOf(item.end) < signature.line)
                   return false;
               const std::string text = lowerCase(source.text.substr(item.start, item.end - item.start));
               return text.find("<!doctype html") != std::string::npos || text.find("<body") != std::string::npos ||
                      text.find("<stdpage") != std::string::npos;
           });
}

} // namespace

tooling::PageSources readInclude(std::string_view name, const std::string& root, const Config& config) {
    const tooling::Draft page{joinPath(root, "(insert menu).hei"), concat("<include \"", name, "\">")};
    return tooling::readPageSources({page.path}, root, config, &page);
}

std::vector<SiteInclude> siteIncludesIn(const std::string& folder, const std::string& root, const Config& config) {
    std::vector<SiteInclude> includes;
    for (const std::string& path : includesIn(folder)) {
        if (!isInside(path, root))
            continue;
        SiteInclude& include =
            includes.emplace_back(SiteInclude{path, path.substr(path.find_first_not_of('/', root.size()))});
        const tooling::PageSources sources = readInclude(include.name, root, config);
        for (const auto& signature : sources.tags) {
            if (normalPath(signature->file) != path)
                continue;
            include.tags.push_back(signature);
            if (const auto source = sources.files.find(path);
                source != sources.files.end() && isLayout(source->second, *signature))
                include.layouts.push_back(signature);
        }
        // What a layout's file does is meant to be done on every page.
        if (include.layouts.empty() && !onlyDefines(sources))
            include.tags.clear();
    }
    return includes;
}

} // namespace heitml::develop
