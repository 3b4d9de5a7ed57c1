#include "engine/text_template.hpp"

#include "engine/catalog.hpp"
#include "engine/library.hpp"
#include "engine/page_compiler.hpp"
#include "lint/calls.hpp"
#include "services/formats/catalogue.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

namespace heitml {
namespace {

/// Of a string, or of strings that are joined with `+`.
std::optional<std::string> constantTextOf(const Node* node) {
    if (node == nullptr)
        return std::nullopt;
    if (node->kind == NodeKind::String)
        return std::string(node->text);
    if (node->kind != NodeKind::Arithmetic || node->operation != Operator::Add)
        return std::nullopt;
    const auto left = constantTextOf(node->optional(0));
    const auto right = constantTextOf(node->optional(1));
    return left && right ? std::optional(*left + *right) : std::nullopt;
}

/// Visits each node of the page and of its own includes.
template <class Visitor>
void visitPage(const Request& request, const Config& config, std::set<std::string>& included, Visitor visit) {
    const Catalog builtins;
    Loader loader(config, request.documentRoot);
    Budget budget(config.maxTime, config.maxMemory);
    CompileOptions options = compileOptionsFor(request, config, builtins);
    options.isChecking = true;
    const auto program = compilePage(request, loader, std::move(options), budget);
    for (const Dependency& file : loader.dependencies)
        if (file.stamp.exists() && file.path != request.page)
            included.insert(file.path);
    const SyntaxTree& tree = program->tree;
    for (const Definition* const definition : tree.definitions) {
        if (definition->isLibrary)
            continue;
        const auto visitNode = [&](const Node& node) { visit(tree, node); };
        for (const FormalParameter& parameter : definition->parameters)
            forEachNode(parameter.fallback, visitNode);
        forEachNode(definition->body, visitNode);
    }
}

std::string templateLine(std::string_view keyword, std::string_view text) {
    constexpr std::string_view special = "\n\t\r\a\b\f\v\\\"";
    constexpr std::string_view letters = "ntrabfv\\\"";
    std::string line = concat(keyword, " \"");
    for (const char character : text) {
        if (const std::size_t index = special.find(character); index != std::string_view::npos)
            line += {'\\', letters[index]};
        else
            line += character;
    }
    return line + "\"\n";
}

/// Whether translators' tools can compare the names in braces, which they do by Python's rules.
bool hasOnlyNamesInBraces(std::string_view text) {
    std::size_t start = text.find_first_of("{}");
    const bool hasAny = start != std::string_view::npos;
    while (start != std::string_view::npos) {
        std::size_t end = start + 1;
        while (end < text.size() &&
               (isLetter(text[end]) || text[end] == '_' || (end > start + 1 && isDigit(text[end]))))
            ++end;
        if (text[start] != '{' || end == start + 1 || text.substr(end, 1) != "}")
            return false;
        start = text.find_first_of("{}", end + 1);
    }
    return hasAny;
}

} // namespace

TextTemplate::Entry& TextTemplate::entryFor(std::optional<std::string> context, std::string text) {
    const auto [found, isNew] = indexes_.try_emplace({context, text}, entries_.size());
    if (isNew)
        entries_.push_back({std::move(context), std::move(text), {}});
    return entries_[found->second];
}

void TextTemplate::addCall(const SyntaxTree& tree, const Node& call, const std::string& root) {
    bool isConstant = true;
    const auto argument = [&](std::size_t index, std::string_view name) {
        const Node* const node = argumentOf(call, index, name);
        auto text = constantTextOf(node);
        isConstant =
            isConstant && (node == nullptr || node->kind == NodeKind::Null ||
                           (text && isValidUtf8(*text) && text->find_first_of("\0\4", 0, 2) == std::string::npos));
        return text;
    };
    const auto text = argument(0, "text");
    const auto plural = argument(2, "plural");
    const auto context = argument(3, "context");
    if (!isConstant)
        warnings.push_back(
            tree.makeWarning(call.position, "this text is not in the template, since it is no plain constant",
                             R"(write the text in the call, as in translate("Hello, {name}", {name: name}))"));
    if (!isConstant || !text || text->empty())
        return;
    Entry& entry = entryFor(context, *text);
    if (plural && entry.plural && plural != entry.plural)
        warnings.push_back(tree.makeWarning(call.position, concat(quote(*text), " has another plural elsewhere"),
                                            "give one of them a context"));
    else if (plural)
        entry.plural = plural;
    const Location place = tree.sources.locate(call.position);
    const std::size_t start = isInside(place.file, root) ? place.file.find_first_not_of('/', root.size()) : 0;
    entry.places.emplace(printable(place.file.substr(start)), place.line);
}

void TextTemplate::addPage(const Request& request, const Config& config) {
    visitPage(request, config, included, [&](const SyntaxTree& tree, const Node& node) {
        if (isBuiltinCall(tree, node, "translate"))
            addCall(tree, node, request.documentRoot);
    });
}

/// The library's definitions are parsed only when a page uses them, so each method `_english` is read as a page.
void TextTemplate::addLibrary() {
    constexpr std::string_view opening = "def _english;";
    Config config;
    config.edition = 2;
    for (const EmbeddedFile& file : libraryFiles()) {
        for (std::size_t start = 0; (start = file.text.find(opening, start)) != std::string_view::npos;) {
            start += opening.size();
            Request request;
            request.page = file.name;
            request.source =
                concat("<def english;", file.text.substr(start, file.text.find("/def;", start) - start), "/def>");
            visitPage(request, config, included, [&](const SyntaxTree& /*tree*/, const Node& node) {
                if (const auto text = constantTextOf(node.kind == NodeKind::Keyword ? node.optional(0) : nullptr))
                    entryFor(std::string(libraryContext), *text);
            });
        }
    }
}

std::string TextTemplate::write() const {
    std::string result = R"(msgid ""
msgstr ""
"Project-Id-Version: PACKAGE VERSION\n"
"PO-Revision-Date: YEAR-MO-DA HO:MI+ZONE\n"
"Last-Translator: FULL NAME <EMAIL@ADDRESS>\n"
"Language-Team: LANGUAGE <LL@li.org>\n"
"Language: \n"
"MIME-Version: 1.0\n"
"Content-Type: text/plain; charset=UTF-8\n"
"Content-Transfer-Encoding: 8bit\n"
)";
    for (const Entry& entry : entries_) {
        result += '\n';
        for (const auto& [file, line] : entry.places)
            result += concat("#: ", file, ":", line, "\n");
        if (hasOnlyNamesInBraces(entry.text + entry.plural.value_or("")))
            result += "#, python-brace-format\n";
        if (entry.context)
            result += templateLine("msgctxt", *entry.context);
        result += templateLine("msgid", entry.text);
        result += entry.plural ? templateLine("msgid_plural", *entry.plural) + "msgstr[0] \"\"\nmsgstr[1] \"\"\n"
                               : "msgstr \"\"\n";
    }
    return result;
}

} // namespace heitml
