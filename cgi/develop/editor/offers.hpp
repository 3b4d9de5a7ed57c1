// What the insert menu offers: the site's tags, the library's, a few HTML elements, and the tables of the database.
#pragma once

#include "cgi/develop/editor/visit.hpp"
#include "tooling/page_sources.hpp"

#include <memory>
#include <string>
#include <vector>

namespace heitml::develop::editor {

struct Offer {
    std::shared_ptr<const tooling::Signature> signature;
    /// The file that defines it, or the library's subject.
    std::string group;
    /// What the page must include first, or nothing.
    std::string include{};
    bool needsSession = false;
    /// Plain HTML, and no call.
    bool isElement = false;
};

/// No name comes twice, and one that the page can call already means what it does there.
std::vector<Offer> offersFor(const Visit& visit);
/// The site's tags that write a document round their content.
std::vector<Offer> layoutsFor(const Visit& visit);

struct Tables {
    std::vector<std::string> names;
    /// Their tables are not among those.
    std::vector<std::string> pendingMigrations;
};
/// Neither makes nor migrates the database. Fails when it cannot be asked.
Tables tablesOf(const Visit& visit);

} // namespace heitml::develop::editor
