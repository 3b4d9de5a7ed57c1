// Collects the texts that pages give to `translate`, and writes them as a gettext template.
#pragma once

#include "heitml/config.hpp"
#include "heitml/error.hpp"
#include "heitml/request.hpp"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace heitml {

class SyntaxTree;
struct Node;

class TextTemplate {
public:
    /// Adds those of the page and its includes, or fails if it cannot be compiled. Its paths are absolute.
    void addPage(const Request& request, const Config& config);
    /// Adds what the shipped library says to visitors.
    void addLibrary();

    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    /// The same for the same texts, so it has no date.
    [[nodiscard]] std::string write() const;

    /// The files that the pages so far have included.
    std::set<std::string> included;
    /// About calls whose text is not known before the page runs.
    std::vector<Error> warnings;

private:
    struct Entry {
        std::optional<std::string> context;
        std::string text;
        std::optional<std::string> plural;
        std::set<std::pair<std::string, int>> places{};
    };

    Entry& entryFor(std::optional<std::string> context, std::string text);
    void addCall(const SyntaxTree& tree, const Node& call, const std::string& root);

    std::vector<Entry> entries_;
    std::map<std::pair<std::optional<std::string>, std::string>, std::size_t> indexes_;
};

} // namespace heitml
