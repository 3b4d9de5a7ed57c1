#include "cgi/develop/lsp/answers.hpp"

#include "cgi/develop/common/manual.hpp"
#include "cgi/develop/lsp/positions.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

namespace heitml::develop::lsp {
namespace {

using tooling::Symbol;
using Kind = Symbol::Kind;

/// The most classes that a hover or a jump offers for a method's name.
constexpr std::size_t mostMeanings = 20;

tooling::Analysis analyse(Workspace& workspace, Document& document) {
    std::vector<Error> problems; // The diagnostics show them.
    return tooling::Analysis(workspace.subjectOf(document, problems));
}

/// The protocol's CompletionItemKind.
int completionKindOf(Kind kind) {
    switch (kind) {
    case Kind::Method:
        return 2;
    case Kind::BuiltinFunction:
    case Kind::Function:
    case Kind::Environment:
        return 3;
    case Kind::BuiltinVariable:
    case Kind::Variable:
        return 6;
    case Kind::Class:
        return 7;
    case Kind::Parameter:
        return 10;
    case Kind::File:
        return 17;
    default:
        return 14;
    }
}

/// The protocol's SymbolKind.
int symbolKindOf(Kind kind) {
    return kind == Kind::Class ? 5 : kind == Kind::Method ? 6 : 12;
}

const ManualEntry* manualEntryOf(const Symbol& symbol) {
    const bool isBuiltin = symbol.kind <= Kind::BuiltinVariable;
    const bool isShipped = symbol.kind <= Kind::Class && symbol.place.file.starts_with(tooling::libraryPrefix);
    return isBuiltin || isShipped ? findInManual(symbol) : nullptr;
}

std::string signatureOf(const Symbol& symbol) {
    if (symbol.kind != Kind::BuiltinTag)
        return symbol.signature;
    const ManualEntry* const entry = manualEntryOf(symbol);
    return entry != nullptr && !entry->form.empty() ? entry->form : concat('<', symbol.name, '>');
}

/// A comment is plain text, and Markdown would take a tag in it for HTML, which editors drop.
std::string asMarkdown(std::string_view comment) {
    std::string text;
    bool isCode = false;
    for (const char character : comment) {
        isCode = isCode != (character == '`');
        text.append(character == '<' && !isCode ? "\\" : "").push_back(character);
    }
    return text;
}

std::string descriptionOf(const Symbol& symbol) {
    const ManualEntry* const entry = manualEntryOf(symbol);
    return concat(asMarkdown(symbol.comment), entry != nullptr && !symbol.comment.empty() ? "\n\n" : "",
                  entry != nullptr ? entry->description : "");
}

Json markdown(const std::string& text) {
    return text.empty() ? Json() : Json::object({{"kind", "markdown"}, {"value", text}});
}

/// At the top, but after a byte-order mark and a `#!` line.
Json includeEdit(std::string_view text, const LineIndex& lines, const std::string& file) {
    std::string_view page = text.substr(text.starts_with("\xEF\xBB\xBF") ? 3 : 0);
    if (page.starts_with("#!"))
        takeLine(page);
    const std::size_t start = text.size() - page.size();
    const std::size_t lineEnd = std::min(text.find_first_of("\r\n"), text.size());
    const std::string_view ending = text.substr(lineEnd, text.substr(lineEnd).starts_with("\r\n") ? 2 : 1);
    return std::vector{Json::object({{"range", lines.range(start, start)},
                                     {"newText", concat("<include ", file, '>', ending.empty() ? "\n" : ending)}})};
}

/// Where the page's own proposals are tags or files to include, adds those that the site's other files have.
void addFromSite(std::vector<tooling::Proposal>& proposals, Workspace& workspace, const tooling::Subject& subject) {
    const auto sample = std::ranges::find_if(proposals, [](const tooling::Proposal& proposal) {
        return proposal.symbol.kind == Kind::BuiltinTag || proposal.symbol.kind == Kind::File;
    });
    if (sample == proposals.end())
        return;
    const bool wantsFiles = sample->symbol.kind == Kind::File;
    const std::size_t start = sample->start;
    NameMap<bool> taken;
    for (const tooling::Proposal& proposal : proposals)
        taken[proposal.symbol.name] = true;
    std::vector<tooling::Proposal> added;
    for (const SiteInclude& include : workspace.includesOf(subject)) {
        if (include.path == subject.file || include.path == subject.request.page)
            continue;
        const std::string name =
            include.name.find(' ') == std::string::npos ? include.name : concat('"', include.name, '"');
        if (wantsFiles) {
            added.push_back({{Kind::File, name}, start});
            continue;
        }
        for (const auto& tag : include.tags) {
            std::string signature = concat(tag->hasContent ? "<defenv " : "<def ", tag->name);
            for (const tooling::Signature::Parameter& parameter : tag->parameters)
                signature += ' ' + parameter.name;
            if (!std::exchange(taken[tag->name], true))
                added.push_back({{Kind::Function, tag->name, signature + '>', tag->comment, {}, name}, start});
        }
    }
    proposals.insert(proposals.end(), added.begin(), added.end());
}

Json outlineOf(const std::vector<tooling::OutlineEntry>& entries, const LineIndex& lines) {
    std::vector<Json> symbols;
    symbols.reserve(entries.size());
    for (const tooling::OutlineEntry& entry : entries)
        symbols.push_back(
            Json::object({{"name", entry.symbol.name},
                          {"detail", entry.symbol.signature},
                          {"kind", symbolKindOf(entry.symbol.kind)},
                          {"range", lines.range(entry.start, entry.end)},
                          {"selectionRange", lines.range(entry.nameStart, entry.nameStart + entry.symbol.name.size())},
                          {"children", outlineOf(entry.children, lines)}}));
    return symbols;
}

} // namespace

Json symbolsOf(Workspace& workspace, Document& document) {
    return outlineOf(analyse(workspace, document).outline(), LineIndex(document.text));
}

Json completionAt(Workspace& workspace, Document& document, std::size_t offset) {
    const LineIndex lines(document.text);
    std::vector<Error> problems; // The diagnostics show them.
    const tooling::Subject subject = workspace.subjectOf(document, problems);
    const tooling::Analysis analysis(subject);
    std::vector<tooling::Proposal> proposals = analysis.proposalsAt(offset);
    addFromSite(proposals, workspace, subject);
    std::vector<Json> items;
    for (const auto& [symbol, start] : proposals) {
        const bool needsInclude = !symbol.missingInclude.empty();
        const std::string signature = signatureOf(symbol);
        const bool isParameter = symbol.kind == Kind::Parameter;
        const bool hasSign = std::string_view(document.text).substr(offset).starts_with('=');
        const std::string text = concat(symbol.name, isParameter && !hasSign ? "=" : "");
        items.push_back(
            Json::object({{"label", symbol.name},
                          {"kind", completionKindOf(symbol.kind)},
                          {"detail", needsInclude        ? concat(signature, " (includes ", symbol.missingInclude, ')')
                                     : signature.empty() ? Json()
                                                         : signature},
                          {"documentation", markdown(descriptionOf(symbol))},
                          {"sortText", concat(isParameter    ? '0'
                                              : needsInclude ? '2'
                                                             : '1',
                                              lowerCase(symbol.name))},
                          {"textEdit", Json::object({{"range", lines.range(start, offset)}, {"newText", text}})},
                          {"additionalTextEdits",
                           needsInclude ? includeEdit(document.text, lines, symbol.missingInclude) : Json()}}));
    }
    return Json::object({{"isIncomplete", false}, {"items", items}});
}

Json hoverAt(Workspace& workspace, Document& document, std::size_t offset) {
    const tooling::Analysis analysis = analyse(workspace, document);
    const std::optional<tooling::Mention> mention = analysis.mentionAt(offset);
    std::string text;
    for (std::size_t index = 0; mention && index < std::min(mention->meanings.size(), mostMeanings); ++index) {
        const Symbol& symbol = mention->meanings[index];
        if (const std::string signature = signatureOf(symbol); !signature.empty())
            text += concat(text.empty() ? "" : "\n\n---\n\n", "```heitml\n", signature, "\n```\n\n",
                           symbol.kind == Kind::Parameter ? concat("The parameter `", symbol.name, "`.\n\n") : "",
                           descriptionOf(symbol));
        else if (symbol.kind == Kind::File)
            text = concat('`', symbol.place.file, '`');
    }
    if (!mention || text.empty())
        return {};
    return Json::object({{"contents", markdown(std::string(trimSpace(text)))},
                         {"range", LineIndex(document.text).range(mention->start, mention->end)}});
}

Json definitionAt(Workspace& workspace, Document& document, std::size_t offset) {
    const tooling::Analysis analysis = analyse(workspace, document);
    std::vector<Json> locations;
    for (const Symbol& symbol : analysis.mentionAt(offset).value_or(tooling::Mention()).meanings)
        if (const auto& [file, text, start] = symbol.place; !file.empty() && locations.size() < mostMeanings)
            locations.push_back(Json::object(
                {{"uri", workspace.uriOf(file)}, {"range", LineIndex(text).range(start, start + symbol.name.size())}}));
    return locations.empty() ? Json() : locations;
}

} // namespace heitml::develop::lsp
