#include "cgi/develop/editor/offers.hpp"

#include "cgi/commands/site_database.hpp"
#include "cgi/develop/common/site_tags.hpp"
#include "engine/migration_tasks.hpp"
#include "heitml/engine.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/rules.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

namespace heitml::develop::editor {
namespace {

using Signatures = std::vector<std::shared_ptr<const tooling::Signature>>;

struct Shelf {
    enum class Session : std::uint8_t { Needless, ForStoredForms, Needed };

    std::string_view file;
    std::string_view group;
    Session session = Session::Needless;
};

/// The files that the manual tells pages to include. A tag is offered from the first one that brings it.
constexpr auto shelves = std::to_array<Shelf>({
    {"std.hei", "Page"},
    {"stdlay.hei", "Page"},
    {"outline.hei", "Page"},
    {"cocounter.hei", "Page"},
    {"component.hei", "Page"},
    {"panel.hei", "Page"},
    {"sesform.hei", "Forms", Shelf::Session::ForStoredForms},
    {"mform.hei", "Forms", Shelf::Session::ForStoredForms},
    {"sesfield.hei", "Forms", Shelf::Session::Needed},
    {"dbdisplay.hei", "Database"},
    {"dbscroller.hei", "Database"},
    {"dbcontainer.hei", "Database"},
    {"dbform.hei", "Database", Shelf::Session::ForStoredForms},
    {"dbs.hei", "Database", Shelf::Session::Needed},
    {"dbticked.hei", "Database", Shelf::Session::ForStoredForms},
    {"accounts.hei", "Accounts"},
    {"chart.hei", "Back office"},
    {"dbimport.hei", "Back office"},
    {"dbadmin.hei", "Back office"},
});

constexpr auto plainElements = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"p", "A paragraph."}, {"h2", "A heading."}, {"h3", "A smaller heading."}});

std::vector<Offer> readLibraryOffers(int edition) {
    Config config;
    config.edition = edition;
    const Shelf::Session least =
        Rules::ofEdition(edition).formsRunInPlace ? Shelf::Session::Needed : Shelf::Session::ForStoredForms;
    std::vector<Offer> found;
    for (const Shelf& shelf : shelves)
        for (auto& signature : readInclude(shelf.file, "/(library)", config).libraryTags)
            found.push_back(
                {std::move(signature), std::string(shelf.group), std::string(shelf.file), shelf.session >= least});
    return found;
}

/// The library's files differ between the first two editions and the third.
const std::vector<Offer>& libraryOffers(int edition) {
    if (Rules::ofEdition(edition).formsRunInPlace) {
        static const std::vector<Offer> inPlace = readLibraryOffers(edition);
        return inPlace;
    }
    static const std::vector<Offer> stored = readLibraryOffers(1);
    return stored;
}

bool holds(const Signatures& signatures, std::string_view name) {
    return std::ranges::any_of(signatures, [&](const auto& signature) { return sameName(signature->name, name); });
}

} // namespace

std::vector<Offer> offersFor(const Visit& visit) {
    std::vector<Offer> offers;
    NameMap<bool> taken;
    const auto add = [&](Offer offer) {
        // That file's tags only say that they need a later edition.
        const bool isUsable = !offer.signature->isLibrary || !offer.signature->file.ends_with("formcures.hei");
        if (isUsable && offer.signature->isForOutput && !std::exchange(taken[offer.signature->name], true))
            offers.push_back(std::move(offer));
    };
    for (const auto& signature : visit.sources.tags) {
        add({signature, visit.shortName(normalPath(signature->file))});
        taken[signature->name] = true;
    }
    for (const SiteInclude& include : siteIncludesIn(visit.folder, visit.documentRoot, visit.config))
        for (const auto& signature : visit.sources.files.contains(include.path) ? Signatures() : include.tags)
            add({signature, visit.shortName(include.path), include.name});
    for (const auto& [name, description] : plainElements) {
        tooling::Signature element{std::string(name), std::string(description), "HTML"};
        element.hasContent = true;
        add({.signature = std::make_shared<tooling::Signature>(std::move(element)),
             .group = "HTML",
             .isElement = true});
    }
    for (Offer offer : libraryOffers(visit.config.edition)) {
        if (holds(visit.sources.libraryTags, offer.signature->name))
            offer.include.clear();
        add(std::move(offer));
    }
    return offers;
}

std::vector<Offer> layoutsFor(const Visit& visit) {
    std::vector<Offer> layouts;
    for (const SiteInclude& include : siteIncludesIn(visit.folder, visit.documentRoot, visit.config))
        for (const auto& signature : include.layouts)
            layouts.push_back({signature, visit.shortName(include.path), include.name});
    return layouts;
}

Tables tablesOf(const Visit& visit) {
    Tables tables;
    if (const std::string file = cgi::describeDatabase(visit.config, visit.documentRoot);
        file.starts_with('/') && !FileStamp::of(file).exists()) {
        for (const auto& [path, stamp] : migrationsOf(visit.config))
            tables.pendingMigrations.emplace_back(fileNameOf(path));
        return tables;
    }
    Engine engine;
    engine.define("offer", "name", [&](const std::vector<Data>& arguments) {
        if (std::string name = std::get<std::string>(arguments[0]);
            !name.starts_with("sqlite_") && !name.starts_with("heitml_"))
            tables.names.push_back(std::move(name));
        return Data();
    });
    Request request;
    request.page = joinPath(visit.documentRoot, "(insert menu).hei");
    request.documentRoot = visit.documentRoot;
    request.source = R"(<include dbsystems.hei>
        <let system = (SrvDbsys == "SQLITE" ? _Sqlite() : (SrvDbsys == "POSTGRES" ? _Postgres() : _Mysql()))>
        <forin table system.tableNames()><let offer(table.name)></forin>)";
    Config config = visit.config;
    config.guards.clear();
    config.errorPage.clear();
    if (!config.migrations.empty())
        listSiteMigrations({request, config, [&](const std::string& line) {
                                if (constexpr std::string_view word = "pending "; line.starts_with(word))
                                    tables.pendingMigrations.emplace_back(
                                        trimSpace(std::string_view(line).substr(word.size())));
                            }});
    config.migrations.clear();
    if (const Response response = engine.render(std::move(request), config); response.error)
        fail(response.error->message);
    std::ranges::sort(tables.names);
    return tables;
}

} // namespace heitml::develop::editor
