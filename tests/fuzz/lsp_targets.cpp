#include "tests/fuzz/lsp_targets.hpp"

#include "cgi/develop/lsp/server.hpp"
#include "support/ascii.hpp"
#include "support/unicode.hpp"
#include "tests/unit/pages.hpp"
#include "tooling/analysis.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

namespace heitml::fuzz {
namespace {

void demand(bool holds, const char* property) {
    if (!holds)
        throw std::logic_error(property);
}

const test::Folder& emptySite() {
    static const test::Folder site;
    return site;
}

void demandNested(const std::vector<tooling::OutlineEntry>& entries, std::size_t start, std::size_t end) {
    for (const tooling::OutlineEntry& entry : entries) {
        demand(start <= entry.start && entry.start <= entry.nameStart &&
                   entry.nameStart + entry.symbol.name.size() <= entry.end && entry.end <= end,
               "a symbol holds its name, and lies in its parent");
        demandNested(entry.children, entry.start, entry.end);
    }
}

} // namespace

void serveEditor(std::string_view input) {
    if (lowerCase(input).find("file") != std::string::npos) // It would read whichever folder a URI names.
        return;
    const std::string& site = emptySite().path;
    develop::lsp::Workspace workspace(site + "/heitml", site + "/.copies");
    workspace.folders = {site};
    develop::lsp::MessageReader sent;
    develop::lsp::Server server(workspace, [&](std::string_view bytes) {
        sent.add(bytes);
        demand(isValidUtf8(sent.take().value_or("\xFF")), "it sends whole messages in UTF-8");
        demand(bytes.find("\"code\":-32603") == std::string_view::npos, "no request ends in an internal error");
    });
    server.receive(develop::lsp::framed(R"({"id":0,"method":"initialize"})"));
    // A fuzzer seldom gets a length right, so a line that starts like JSON is framed for it.
    while (!input.empty()) {
        const std::string_view line = input.substr(0, std::min(input.find('\n'), input.size()) + 1);
        server.receive(line.starts_with('{') ? develop::lsp::framed(line) : std::string(line));
        input.remove_prefix(line.size());
    }
    server.publishDiagnostics();
}

void analysePage(std::string_view input) {
    const std::string text(input);
    tooling::Subject subject{{}, {}, emptySite().path + "/page.hei", {}};
    subject.request.page = subject.file;
    subject.request.documentRoot = emptySite().path;
    subject.config.edition = 1 + static_cast<int>(text.size() % 2);
    subject.unsavedText = [&](const std::string& path) { return path == subject.file ? &text : nullptr; };
    const tooling::Analysis analysis(subject);
    demandNested(analysis.outline(), 0, text.size());
    for (std::size_t offset = text.size(), step = text.size() / 8 + 1;; offset -= step) {
        for (const tooling::Proposal& proposal : analysis.proposalsAt(offset))
            demand(proposal.start <= offset, "a proposal starts before the cursor");
        if (const auto mention = analysis.mentionAt(offset))
            demand(mention->start <= offset && mention->end <= text.size(), "a mention lies at the cursor");
        if (offset < step)
            break;
    }
}

} // namespace heitml::fuzz
