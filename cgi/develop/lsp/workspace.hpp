// The files that the editor has open, and the site and the page that each belongs to.
#pragma once

#include "cgi/develop/common/site_tags.hpp"
#include "tooling/analysis.hpp"

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::lsp {

struct Document {
    std::string uri;
    /// Normal. For a text that has no file, one that is made up; for a copy of a library file, that file's name.
    std::string path;
    std::string text;
    std::optional<std::int64_t> version;
    /// The page that includes it, or itself. Empty until it is looked for.
    std::string page{};
    /// The files that its diagnostics depend on.
    std::vector<std::string> used{};
    bool isChecked = false;
};

class Workspace {
public:
    /// `libraryCopies` is a folder that it may make, for the files that an editor can only show from disk.
    Workspace(std::string program, std::string libraryCopies);

    Document& open(std::string_view uri, std::string text);
    void close(std::string_view uri);
    /// Null unless it is open.
    Document* find(std::string_view uri);
    /// Has everything checked again that depends on the document's text.
    void noteChange(Document& document);
    /// Any file on disk may be different now.
    void noteChangeOnDisk();

    /// A fault in the configuration goes to `problems`, and the defaults hold.
    tooling::Subject subjectOf(Document& document, std::vector<Error>& problems);
    /// As they were on disk when it last changed.
    const std::vector<SiteInclude>& includesOf(const tooling::Subject& subject);
    /// For a file as a Location names it. Makes a copy of one that is part of the program.
    std::string uriOf(const std::string& file);

    /// Those that the editor has opened as a project.
    std::vector<std::string> folders;
    /// By path.
    std::map<std::string, Document> documents;
    /// From reading the configuration.
    std::vector<std::string> warnings;

private:
    [[nodiscard]] std::string pathOf(std::string_view uri) const;
    [[nodiscard]] const std::string* unsavedText(const std::string& path) const;
    tooling::Subject subjectIn(const std::string& page, const std::string& file, std::vector<Error>& problems);
    std::string findPage(const std::string& file);
    [[nodiscard]] std::string copyOf(std::string_view name, std::string_view text) const;

    std::string program_;
    std::string libraryCopies_;
    /// By the site's root.
    std::map<std::string, std::vector<SiteInclude>> includes_;
};

} // namespace heitml::develop::lsp
