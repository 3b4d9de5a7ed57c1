// The descriptions of built-ins and of the library, from the tables of docs/, which the build embeds.
#pragma once

#include "support/embedded_file.hpp"
#include "tooling/analysis.hpp"

#include <span>
#include <string>

namespace heitml {

std::span<const EmbeddedFile> manualPages();

} // namespace heitml

namespace heitml::develop {

struct ManualEntry {
    /// Such as `<while C>…</while>`, or nothing.
    std::string form;
    /// Markdown.
    std::string description;
};

/// From the table row whose first cell names the symbol, or else the first paragraph that does. Null without either.
const ManualEntry* findInManual(const tooling::Symbol& symbol);

} // namespace heitml::develop
