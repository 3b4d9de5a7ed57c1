#include "cgi/develop/lsp/workspace.hpp"

#include "cgi/commands/terminal.hpp"
#include "cgi/commands/test_page.hpp"
#include "cgi/develop/lsp/includers.hpp"
#include "cgi/develop/lsp/positions.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace heitml::develop::lsp {
namespace {

using cgi::testPageName;

/// Files of one name in many folders can make for many false leads.
constexpr std::size_t mostPagesTried = 50;

bool isTest(const std::string& file, const std::string& root) {
    return file.ends_with(".heitml") && directoryOf(file) == joinPath(root, "tests");
}

} // namespace

Workspace::Workspace(std::string program, std::string libraryCopies)
    : program_(std::move(program)), libraryCopies_(std::move(libraryCopies)) {}

std::string Workspace::pathOf(std::string_view uri) const {
    const std::optional<std::string> path = pathOfUri(uri);
    if (!path)
        return normalPath(joinPath(folders.empty() ? "." : folders.front(),
                                   concat("unsaved-", std::hash<std::string_view>()(uri), ".hei")));
    const std::string shipped = concat(tooling::libraryPrefix, fileNameOf(*path));
    const auto text = tooling::libraryText(shipped);
    return text && *path == copyOf(fileNameOf(*path), *text) ? shipped : *path;
}

Document& Workspace::open(std::string_view uri, std::string text) {
    const std::string path = pathOf(uri);
    Document& document = documents[path] = {std::string(uri), path, std::move(text), std::nullopt};
    noteChange(document);
    return document;
}

void Workspace::close(std::string_view uri) {
    if (Document* const document = find(uri)) {
        noteChange(*document);
        documents.erase(std::string(document->path));
    }
}

Document* Workspace::find(std::string_view uri) {
    const auto found = documents.find(pathOf(uri));
    return found != documents.end() ? &found->second : nullptr;
}

void Workspace::noteChange(Document& document) {
    document.isChecked = false;
    const std::vector<std::string> included = namesIncludedBy(document.text);
    for (auto& [path, other] : documents) {
        // The other's page may have become a part of this one.
        if (&other != &document && other.page != document.path &&
            std::ranges::count(included, fileNameOf(other.page)) > 0)
            other.page.clear();
        if (other.page.empty() || std::ranges::count(other.used, document.path) > 0)
            other.isChecked = false;
    }
}

const std::vector<SiteInclude>& Workspace::includesOf(const tooling::Subject& subject) {
    const std::string& root = subject.request.documentRoot;
    if (!includes_.contains(root))
        includes_[root] = siteIncludesIn(root, root, subject.config);
    return includes_[root];
}

void Workspace::noteChangeOnDisk() {
    includes_.clear();
    for (auto& [path, document] : documents) {
        document.isChecked = false;
        document.page.clear();
    }
}

const std::string* Workspace::unsavedText(const std::string& path) const {
    const auto found = documents.find(path);
    return found != documents.end() ? &found->second.text : nullptr;
}

tooling::Subject Workspace::subjectIn(const std::string& page, const std::string& file, std::vector<Error>& problems) {
    tooling::Subject subject{{}, {}, file, [this](const std::string& path) { return unsavedText(path); }};
    subject.request.page = page;
    if (tooling::libraryText(page))
        return subject;
    std::string_view project;
    for (const std::string& folder : folders)
        if (isInside(page, folder) && folder.size() > project.size())
            project = folder;
    try {
        subject.request.documentRoot = directoryOf(page);
        subject.request = cgi::requestForFile(page, project);
        subject.config = cgi::configForCommand(subject.request, program_, warnings);
    } catch (const Failure& failure) {
        problems.push_back(failure.error);
    }
    if (isTest(page, subject.request.documentRoot)) {
        subject.request.page = joinPath(directoryOf(page), testPageName);
        subject.unsavedText = [this, name = subject.request.page, text = cgi::testPageFor(fileNameOf(page))](
                                  const std::string& path) { return path == name ? &text : unsavedText(path); };
    }
    return subject;
}

/// As `heitml check` on a folder does, it judges a part in a page that includes it, whose definitions it may need.
std::string Workspace::findPage(const std::string& file) {
    if (tooling::libraryText(file))
        return file;
    std::vector<Error> problems;
    const tooling::Subject alone = subjectIn(file, file, problems);
    std::vector<std::string> includers = findIncluders(file, alone.request.documentRoot, alone.unsavedText);
    std::stable_partition(includers.begin(), includers.end(), isNamedLikePage);
    includers.resize(std::min(includers.size(), mostPagesTried));
    for (const std::string& page : includers)
        if (tooling::Analysis(subjectIn(page, file, problems)).reachesFile())
            return page;
    return file;
}

tooling::Subject Workspace::subjectOf(Document& document, std::vector<Error>& problems) {
    if (std::vector<Error> ignored; !document.page.empty() && document.page != document.path &&
                                    !tooling::Analysis(subjectIn(document.page, document.path, ignored)).reachesFile())
        document.page.clear();
    if (document.page.empty())
        document.page = findPage(document.path);
    return subjectIn(document.page, document.path, problems);
}

/// The folder is named by the text, so that two releases never share a copy.
std::string Workspace::copyOf(std::string_view name, std::string_view text) const {
    return normalPath(concat(libraryCopies_, '/', std::hash<std::string_view>()(text), '/', name));
}

std::string Workspace::uriOf(const std::string& file) {
    const bool isPrelude = fileNameOf(file) == testPageName;
    const auto shipped = isPrelude ? testPrelude().front().text : tooling::libraryText(file);
    if (!shipped) {
        const auto open = documents.find(normalPath(file));
        return open != documents.end() ? open->second.uri : uriOfPath(normalPath(file));
    }
    const std::string copy = copyOf(isPrelude ? testPrelude().front().name : fileNameOf(file), *shipped);
    if (const auto present = readFile(copy, shipped->size()); present && present->bytes == *shipped)
        return uriOfPath(copy);
    for (std::size_t end = copy.find('/', 1); end != std::string::npos; end = copy.find('/', end + 1))
        mkdir(copy.substr(0, end).c_str(), 0700);
    const std::string draft = concat(copy, '.', getpid());
    unlink(draft.c_str());
    const Descriptor output(::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0444));
    if (!output || !writeAll(output.get(), *shipped) || std::rename(draft.c_str(), copy.c_str()) != 0)
        failSystem(concat("cannot write a copy of the library's file to ", copy));
    return uriOfPath(copy);
}

} // namespace heitml::develop::lsp
