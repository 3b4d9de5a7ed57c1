// The tags that a page could have by including one more file.
#pragma once

#include "heitml/config.hpp"
#include "tooling/page_sources.hpp"

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop {

struct SiteInclude {
    std::string path;
    /// As an include names it.
    std::string name;
    /// Its own. None if including it would do more than define them, unless one is a layout.
    std::vector<std::shared_ptr<const tooling::Signature>> tags{};
    /// Those of them that write a document round their content.
    std::vector<std::shared_ptr<const tooling::Signature>> layouts{};
};

/// What a page of that one include can call.
tooling::PageSources readInclude(std::string_view name, const std::string& root, const Config& config);
/// The first 100 files named `.heitml` in a folder of the site, without its tests.
std::vector<SiteInclude> siteIncludesIn(const std::string& folder, const std::string& root, const Config& config);

} // namespace heitml::develop
