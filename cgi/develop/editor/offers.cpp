#include "cgi/develop/editor/offers.hpp"

#include "heitml/engine.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <utility>

namespace heitml::develop::editor {
namespace {

using Signatures = std::vector<std::shared_ptr<const tooling::Signature>>;

struct Shelf {
    std::string_view file;
    std::string_view group;
    bool needsSession = false;
};

/// The files that the manual tells pages to include. A tag is offered from the first one that brings it.
constexpr auto shelves = std::to_array<Shelf>({
    {"std.hei", "Page"},
    {"stdlay.hei", "Page"},
    {"outline.hei", "Page"},
    {"cocounter.hei", "Page"},
    {"component.hei", "Page"},
    {"panel.hei", "Page"},
    {"sesform.hei", "Forms", true},
    {"mform.hei", "Forms", true},
    {"sesfield.hei", "Forms", true},
    {"dbdisplay.hei", "Database"},
    {"dbscroller.hei", "Database"},
    {"dbcontainer.hei", "Database"},
    {"dbform.hei", "Database", true},
    {"dbs.hei", "Database", true},
});

/// What a page of that one include can call.
tooling::PageSources readInclude(std::string_view name, const std::string& root, const Config& config) {
    const tooling::Draft page{joinPath(root, "(insert menu).hei"), concat("<include \"", name, "\">")};
    return tooling::readPageSources({page.path}, root, config, &page);
}

const std::vector<Offer>& libraryOffers() {
    static const std::vector<Offer> offers = [] {
        std::vector<Offer> found;
        for (const Shelf& shelf : shelves)
            for (auto& signature : readInclude(shelf.file, "/(library)", {}).libraryTags)
                found.push_back(
                    {std::move(signature), std::string(shelf.group), std::string(shelf.file), shelf.needsSession});
        return found;
    }();
    return offers;
}

/// The files named `.heitml` that hold a site's tags.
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

bool holds(const Signatures& signatures, std::string_view name) {
    return std::ranges::any_of(signatures, [&](const auto& signature) { return sameName(signature->name, name); });
}

} // namespace

std::vector<Offer> offersFor(const Visit& visit) {
    std::vector<Offer> offers;
    NameMap<bool> taken;
    const auto add = [&](Offer offer) {
        if (offer.signature->isForOutput && !std::exchange(taken[offer.signature->name], true))
            offers.push_back(std::move(offer));
    };
    for (const auto& signature : visit.sources.tags) {
        add({signature, visit.shortName(normalPath(signature->file))});
        taken[signature->name] = true;
    }
    for (const std::string& path : includesIn(visit.folder)) {
        if (visit.sources.files.contains(path) || !isInside(path, visit.documentRoot))
            continue;
        const std::string name = path.substr(path.find_first_not_of('/', visit.documentRoot.size()));
        const tooling::PageSources sources = readInclude(name, visit.documentRoot, visit.config);
        for (const auto& signature : onlyDefines(sources) ? sources.tags : Signatures())
            if (normalPath(signature->file) == path)
                add({signature, visit.shortName(path), name});
    }
    for (Offer offer : libraryOffers()) {
        if (holds(visit.sources.libraryTags, offer.signature->name))
            offer.include.clear();
        add(std::move(offer));
    }
    return offers;
}

std::vector<std::string> tablesOf(const Visit& visit) {
    std::vector<std::string> names;
    Engine engine;
    engine.define("offer", "name", [&](const std::vector<Data>& arguments) {
        if (std::string name = std::get<std::string>(arguments[0]);
            !name.starts_with("sqlite_") && !name.starts_with("heitml_"))
            names.push_back(std::move(name));
        return Data();
    });
    Request request;
    request.page = joinPath(visit.documentRoot, "(insert menu).hei");
    request.documentRoot = visit.documentRoot;
    request.source = R"(<include dbsystems.hei>
        <let system = (SrvDbsys == "SQLITE" ? _Sqlite() : (SrvDbsys == "POSTGRES" ? _Postgres() : _Mysql()))>
        <forin table system.tableNames()><let offer(table.name)></forin>)";
    if (const Response response = engine.render(std::move(request), visit.config); response.error)
        fail(response.error->message);
    std::ranges::sort(names);
    return names;
}

} // namespace heitml::develop::editor
