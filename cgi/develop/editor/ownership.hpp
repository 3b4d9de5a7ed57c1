// Joins what the engine noted while a page ran with the items of its sources, to tell which wrote a byte of the body.
#pragma once

#include "cgi/develop/editor/visit.hpp"
#include "support/inspection.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

namespace heitml::develop::editor {

class Ownership {
public:
    /// Adds to the visit's nodes as it meets them.
    Ownership(Visit& visit, const Inspection& inspection);

    /// The node that wrote that byte; 0 if none is known.
    std::size_t ownerAt(std::size_t offset);
    /// The next offset at which the writer may be another.
    [[nodiscard]] std::size_t pieceEndAfter(std::size_t offset) const;
    /// A node for an item of the page's own file, whether or not it ran.
    std::size_t nodeInPage(std::size_t item);

private:
    std::size_t nodeAt(std::size_t outer, const tooling::SourceText& source, std::size_t item);
    std::size_t nodeOf(const Inspection::Step& step, std::size_t textOffset);

    std::vector<Node>& nodes_;
    const Inspection& inspection_;
    /// By the inspection's numbers. A file that is no source of the page is null.
    std::vector<const tooling::SourceText*> files_;
    std::vector<std::size_t> stepNodes_;
    std::map<std::pair<std::size_t, const tooling::Item*>, std::size_t> known_;
    /// The components that use `_marker`.
    std::set<std::size_t> marking_;
};

} // namespace heitml::develop::editor
