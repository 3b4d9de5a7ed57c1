// The only code of the editor that writes, and the history that lets it take a change back.
#pragma once

#include "cgi/develop/editor/visit.hpp"
#include "tooling/page_sources.hpp"

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <utility>

namespace heitml::develop::editor {

/// Why the editor will not write that source, or nothing.
std::string obstacleToWriting(const Visit& visit, const tooling::SourceText& source);
/// The file's bytes. Refuses unless it may be written, and still holds the text that the visit saw.
std::string readUnchanged(const Visit& visit, const tooling::SourceText& source);

struct Revision {
    /// What was done, for the undo button.
    std::string label;
    std::string path;
    /// Nothing where there was no file.
    std::optional<std::string> before;
    std::string after;
};

class History {
public:
    explicit History(std::string folder) : folder_(std::move(folder)) {}

    /// Each refuses when the file holds other bytes than the revision expects.
    void carryOut(Revision revision);
    /// They give the revision's label. After such a refusal they pass over that file, so the others stay in reach.
    std::string undo();
    std::string redo();

    /// Empty when there is none.
    [[nodiscard]] std::string labelToUndo() const { return done_.empty() ? "" : done_.back().label; }
    [[nodiscard]] std::string labelToRedo() const { return undone_.empty() ? "" : undone_.back().label; }

private:
    /// A file's bytes, or nothing for no file.
    using State = std::optional<std::string>;

    static void requireUnchanged(std::deque<Revision>& revisions, const State& expected);
    void exchange(const std::string& path, const State& expected, const State& bytes) const;

    std::string folder_;
    std::deque<Revision> done_;
    std::deque<Revision> undone_;
};

} // namespace heitml::develop::editor
