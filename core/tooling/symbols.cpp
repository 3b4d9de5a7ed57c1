#include "tooling/symbols.hpp"

#include "compiler/generator.hpp"
#include "engine/catalog.hpp"
#include "engine/library.hpp"
#include "engine/loader.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"
#include "support/web/server_variables.hpp"
#include "syntax/builtin_tags.hpp"
#include "syntax/parse.hpp"
#include "syntax/recovery.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

namespace heitml::tooling {
namespace {

using Kind = Symbol::Kind;

/// Bounds the work for each definition, also in a file that is one long line.
constexpr std::size_t longestQuotation = 4096;

std::string_view trimEnd(std::string_view text) {
    return text.substr(0, text.find_last_not_of(" \t\f\r\n") + 1);
}

std::string_view lastLineOf(std::string_view text) {
    return text.substr(text.find_last_of("\r\n") + 1);
}

/// The text before a line or tag, without the white space at its end. Nothing if that holds an empty line.
std::string_view adjoining(std::string_view before) {
    std::string_view gap = before.substr(trimEnd(before).size());
    takeLine(gap);
    return std::ranges::any_of(gap, isLineBreak) ? "" : trimEnd(before);
}

std::string withoutMargins(std::string_view comment, char margin) {
    std::string text;
    while (!comment.empty()) {
        const std::string_view line = trimSpace(takeLine(comment));
        text.append(trimSpace(line.substr(std::min(line.find_first_not_of(margin), line.size())))).append("\n");
    }
    return std::string(trimSpace(text));
}

/// A comment after other text on its line belongs to that text.
std::string commentAtEndOf(std::string_view before) {
    before = adjoining(trimEnd(before).ends_with('<') ? before.substr(0, before.rfind('<')) : before);
    static constexpr auto marks = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"/*", "*/"}, {"<!---", "--->"}, {"<!--", "-->"}});
    for (const auto& [opening, closing] : marks) {
        if (!before.ends_with(closing))
            continue;
        const std::string_view open = before.substr(0, before.size() - closing.size());
        const std::size_t start = open.rfind(opening);
        const std::string_view lead = trimSpace(lastLineOf(open.substr(0, start)));
        if (start != std::string_view::npos && (lead.empty() || lead == "<" || lead == "\xEF\xBB\xBF"))
            return withoutMargins(open.substr(start + opening.size()), '*');
    }
    std::size_t start = before.size();
    for (std::string_view above = before; trimSpace(lastLineOf(above)).starts_with("//");) {
        start = above.size() - lastLineOf(above).size();
        above = adjoining(above.substr(0, start));
    }
    return withoutMargins(before.substr(start), '/');
}

std::string onOneLine(std::string_view source) {
    std::string line;
    while (!source.empty())
        line.append(line.empty() ? "" : " ").append(trimSpace(takeLine(source)));
    return line;
}

/// Up to that many bytes, in whole characters.
std::string_view shortened(std::string_view text, std::size_t most) {
    while (most > 0 && most < text.size() && (static_cast<unsigned char>(text[most]) & 0xC0U) == 0x80U)
        --most;
    return text.substr(0, most);
}

/// Of a function's parameters, as the catalog writes them. The compiler carries out a few functions itself.
std::string_view intrinsicParameters(std::string_view name) {
    return name == "default" ? "x, fallback" : "x";
}

std::string_view tagParameters(std::string_view tag) {
    static constexpr auto parsedByHand = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"for", "to, step?"}, {"forin", "name?, index?"}, {"shell", "output?, status?, input?"}});
    for (const auto& [name, parameters] : parsedByHand)
        if (name == tag)
            return parameters;
    const Builtin* const function = Catalog().find(concat('<', tag, '>'), false);
    return function != nullptr ? function->parameters : "";
}

std::vector<Symbol> listBuiltins() {
    std::vector<Symbol> symbols;
    for (const BuiltinTag& tag : builtinTags())
        if (tag.standing != BuiltinTag::Standing::LibraryOnly)
            symbols.push_back({Kind::BuiltinTag, std::string(tag.name)});
    for (const std::string_view name : intrinsicNames)
        symbols.push_back(
            {Kind::BuiltinFunction, std::string(name), concat(name, '(', intrinsicParameters(name), ')')});
    for (const Builtin* function : Catalog::builtins())
        if (isLetter(function->name.front()) && !isIntrinsic(function->name))
            symbols.push_back({Kind::BuiltinFunction, std::string(function->name),
                               concat(function->name, '(', function->parameters, ')')});
    std::vector<std::string_view> variables{"ff", "se", "page", "gl", routeVariableName, errorVariableName};
    variables.insert(variables.end(), serverVariableNames.begin(), serverVariableNames.end());
    for (const std::string_view name : variables)
        symbols.push_back({Kind::BuiltinVariable, std::string(name), std::string(name)});
    return symbols;
}

std::vector<Symbol> listLibrary() {
    std::string includes;
    for (const EmbeddedFile& file : libraryFiles())
        includes += concat("<include ", file.name, ">");
    const Config config;
    const std::string root;
    Loader loader(config, root);
    SyntaxTree tree(nullptr);
    parse(tree, SourceFile::fromLibrary(std::string(libraryPrefix), includes),
          {&loader, [](std::string_view name) { return Catalog().find(name, true) != nullptr; }});
    std::vector<Symbol> symbols;
    for (const auto& [name, definition] : tree.library.symbols) {
        if (name.starts_with('_'))
            continue;
        Symbol& symbol = symbols.emplace_back(symbolOf(*definition));
        symbol.missingInclude = includeFor(name, fileNameOf(symbol.place.file));
    }
    return symbols;
}

} // namespace

Place placeOf(const SyntaxTree& tree, Position position) {
    const SourceFile& file = tree.sources.fileAt(position);
    return {file.name, file.text, position - file.base};
}

std::size_t keywordOffsetOf(const Definition& definition) {
    const SourceFile& file = definition.tree->sources.fileAt(definition.position);
    std::size_t offset = trimEnd(file.text.substr(0, definition.position - file.base)).size();
    while (offset > 0 && isLetter(file.text[offset - 1]))
        --offset;
    return offset;
}

Symbol symbolOf(const Definition& definition) {
    const SourceFile& file = definition.tree->sources.fileAt(definition.position);
    const std::size_t keyword = keywordOffsetOf(definition);
    std::string_view header = shortened(file.text.substr(keyword), longestQuotation);
    header = header.substr(0, findStatementEnd(header, 0, Soundness::Presumed, definition.tree->rulesOf(file)).offset);
    header.remove_suffix(header.ends_with('/') ? 1 : 0);
    const std::size_t reach = std::min(keyword, longestQuotation);
    const Kind kind = definition.members != nullptr ? Kind::Class
                      : definition.owner != nullptr ? Kind::Method
                      : definition.isEnvironment    ? Kind::Environment
                                                    : Kind::Function;
    return {kind, std::string(definition.name), concat('<', trimSpace(onOneLine(header)), '>'),
            commentAtEndOf(file.text.substr(keyword - reach, reach)), placeOf(*definition.tree, definition.position)};
}

std::vector<Symbol> parametersOf(const Definition& definition) {
    std::vector<Symbol> symbols;
    if (definition.callable == nullptr)
        return symbols;
    const Symbol owner = symbolOf(*definition.callable);
    for (const FormalParameter& formal : definition.callable->parameters)
        if (formal.mode != FormalParameter::Mode::Target)
            symbols.push_back({Kind::Parameter, std::string(formal.name), owner.signature, owner.comment,
                               placeOf(*definition.tree, formal.variable->position)});
    return symbols;
}

std::vector<const Definition*> methodsOf(const Scope& scope) {
    std::vector<const Scope*> scopes{&scope};
    scopes.insert(scopes.end(), scope.ancestors.begin(), scope.ancestors.end());
    std::vector<const Definition*> methods;
    for (const Scope* each : scopes)
        for (const auto& [name, method] : each->symbols)
            if (scope.find(name) == &method)
                methods.push_back(method);
    return methods;
}

const std::vector<Symbol>& builtinSymbols() {
    static const std::vector<Symbol> symbols = listBuiltins();
    return symbols;
}

std::optional<Symbol> findBuiltin(Kind kind, std::string_view name) {
    if (kind == Kind::BuiltinVariable && findServerVariable(name) == ServerVariable::Cgi)
        return Symbol{kind, std::string(cgiVariablePrefix), std::string(name)};
    for (const Symbol& symbol : builtinSymbols())
        if (symbol.kind == kind &&
            (kind == Kind::BuiltinTag ? symbol.name == name : equalsIgnoringCase(symbol.name, name)))
            return symbol;
    return std::nullopt;
}

std::vector<Symbol> parametersOf(const Symbol& builtin) {
    std::string_view list = builtin.signature;
    if (builtin.kind == Kind::BuiltinTag)
        list = tagParameters(builtin.name);
    else
        list = list.substr(builtin.name.size() + 1);
    const std::string signature =
        builtin.kind == Kind::BuiltinTag ? concat('<', builtin.name, ' ', list, '>') : builtin.signature;
    std::vector<Symbol> symbols;
    while (!list.empty()) {
        const std::string_view word = trimSpace(list.substr(0, list.find_first_of(",?)")));
        if (!word.empty() && word != "...")
            symbols.push_back({Kind::Parameter, std::string(word), signature});
        list.remove_prefix(std::min(list.find(','), list.size() - 1) + 1);
    }
    return symbols;
}

const std::vector<Symbol>& librarySymbols() {
    static const std::vector<Symbol> symbols = listLibrary();
    return symbols;
}

} // namespace heitml::tooling
