// One page as a browser was given it: the sources that it came from, and the files whose change outdates it.
#pragma once

#include "cgi/develop/common/json.hpp"
#include "heitml/config.hpp"
#include "support/inspection.hpp"
#include "support/system/files.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::editor {

using Stamps = std::map<std::string, FileStamp>;

/// An item, as it ran in one chain of calls. The script names it by its index.
struct Node {
    std::size_t parent = 0;
    const tooling::SourceText* source = nullptr;
    const tooling::Item* item = nullptr;
    /// Pointing at its output means the node round it: it is the inside of a definition, or just text.
    bool isDetail = false;
};

struct Visit {
    /// The folder that is served.
    std::string folder;
    std::string documentRoot;
    Config config;
    Inspection::Run run;
    tooling::PageSources sources;
    /// The page's file, or if that does not compile, the one with the error.
    std::string mainFile;
    /// At an address that has no page, the file that would be it.
    std::string missingPage;
    /// The first is the main file. Empty if there is none.
    std::vector<Node> nodes;
    /// The item that wrote the start of the document's body, and those round it. Nothing belongs beside them.
    std::set<const tooling::Item*> bodyWriters;

    /// Refuses a number that names none.
    [[nodiscard]] const Node& node(const Given& number) const;
    /// From the served folder, if the file is in it.
    [[nodiscard]] std::string shortName(const std::string& path) const;
};

/// Fills the run, its sources and the main file. Of a page that failed, they are its own and not the error page's.
void readSources(Visit& visit, const Inspection& inspection);

/// Differs between two texts of a file, so that no place in one is taken for a place in the other.
std::string versionOf(std::string_view text);

/// The clock that stamps files.
std::int64_t fileClockNow();
/// The files that a request used, which began at that time. A source that changed while it ran gets a stamp that fits
/// no file, since nothing tells which version ran.
Stamps filesUsedBy(const Visit& visit, const Inspection& inspection, std::int64_t startTime);
/// The site's migrations, as they are now.
Stamps migrationsOf(const Config& config);
/// The first that has changed, or nothing.
std::string findChanged(const Stamps& stamps);

} // namespace heitml::develop::editor
