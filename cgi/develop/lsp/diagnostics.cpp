#include "cgi/develop/lsp/answers.hpp"

#include "cgi/develop/lsp/positions.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

namespace heitml::develop::lsp {
namespace {

constexpr int errorSeverity = 1;
constexpr int warningSeverity = 2;

bool isIn(const Location& location, const Document& document) {
    return !location.file.empty() && normalPath(location.file) == document.path;
}

/// The place itself, or the include that leads there. Null when the document has no part in it.
const Location* placeIn(const Document& document, const Error& finding) {
    if (isIn(finding.location, document))
        return &finding.location;
    for (const Error::Note& note : finding.notes)
        if (isIn(note.location, document))
            return &note.location;
    return nullptr;
}

Json diagnosticFor(Workspace& workspace, const Document& document, const Error& finding) {
    std::string message = finding.message;
    std::vector<Error::Note> notes = finding.notes;
    if (const Location& at = finding.location; !at.file.empty() && !isIn(at, document)) {
        message = concat(fileNameOf(at.file), at.line > 0 ? concat(':', at.line, ':', at.column) : "", ": ", message);
        notes.insert(notes.begin(), {finding.message, at});
    }
    if (!finding.suggestion.empty())
        message += concat("\nhint: ", finding.suggestion);
    std::vector<Json> related;
    for (const auto& [text, at] : notes)
        if (at.file.starts_with('/') && (FileStamp::of(at.file).exists() || isIn(at, document)))
            related.push_back(
                Json::object({{"location", Json::object({{"uri", workspace.uriOf(at.file)}, {"range", rangeOf(at)}})},
                              {"message", text}}));
    const Location* const place = placeIn(document, finding);
    return Json::object({{"range", rangeOf(place != nullptr ? *place : Location())},
                         {"severity", finding.isWarning ? warningSeverity : errorSeverity},
                         {"source", "heitml"},
                         {"message", message},
                         {"relatedInformation", related.empty() ? Json() : related}});
}

} // namespace

Json diagnosticsOf(Workspace& workspace, Document& document) {
    std::vector<Json> diagnostics;
    if (tooling::libraryText(document.path))
        return diagnostics;
    std::vector<Error> findings;
    const tooling::Subject subject = workspace.subjectOf(document, findings);
    const bool isPart = subject.request.page != document.path;
    document.used.clear();
    std::vector<Error> ofPage = tooling::check(subject, document.used);
    for (Error& finding : ofPage) {
        if (!isPart || placeIn(document, finding) != nullptr)
            findings.push_back(std::move(finding));
        else if (ofPage.size() == 1 && !finding.isWarning) // An error elsewhere may have stopped the check.
            if (auto own = tooling::Analysis(subject).firstError())
                findings.push_back(std::move(*own));
    }
    std::set<std::string> said; // A file may be included twice.
    for (const Error& finding : findings)
        if (said.insert(finding.describe()).second)
            diagnostics.push_back(diagnosticFor(workspace, document, finding));
    return diagnostics;
}

} // namespace heitml::develop::lsp
