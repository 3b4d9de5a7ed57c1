// What the name at a place means.
#include "tooling/analysis.hpp"

#include "support/names.hpp"
#include "support/system/files.hpp"
#include "syntax/builtin_tags.hpp"
#include "syntax/recovery.hpp"
#include "tooling/cursor.hpp"
#include "tooling/symbols.hpp"

#include <algorithm>
#include <utility>

namespace heitml::tooling {
namespace {

using Kind = Symbol::Kind;

std::vector<Symbol> listOf(std::optional<Symbol> symbol) {
    return symbol ? std::vector{std::move(*symbol)} : std::vector<Symbol>();
}

std::optional<Symbol> named(std::vector<Symbol> symbols, std::string_view name) {
    const auto found = std::ranges::find_if(symbols, [&](const Symbol& each) { return sameName(each.name, name); });
    return found != symbols.end() ? std::optional(std::move(*found)) : std::nullopt;
}

/// Every place past the tag's own name stands for the file.
std::optional<Mention> includedFile(const Cursor& cursor, std::size_t offset) {
    const auto include = cursor.survey.includes.find(cursor.stretch->start);
    if (cursor.stretch->isText || include == cursor.survey.includes.end())
        return std::nullopt;
    const std::size_t statement = cursor.survey.offsetOf(include->first);
    const std::size_t start = skipBlank(cursor.text, identifierEnd(cursor.text, statement));
    const std::size_t end = findStatementEnd(cursor.text, statement, Soundness::Broken, cursor.survey.rules()).offset;
    if (offset < start || offset > end)
        return std::nullopt;
    return Mention{
        start, end, {{Kind::File, std::string(fileNameOf(include->second)), {}, {}, {include->second, {}, 0}}}};
}

std::optional<Symbol> tagNamed(const Cursor& cursor, std::string_view name) {
    const BuiltinTag* const builtin = findBuiltinTag(name);
    const Definition* const definition = cursor.findCallable(name);
    if (definition != nullptr && (builtin == nullptr || builtin->standing != BuiltinTag::Standing::Fixed))
        return symbolOf(*definition);
    return findBuiltin(Kind::BuiltinTag, name);
}

/// A local variable is defined where it first stands.
std::optional<Symbol> variableNamed(const Cursor& cursor, std::string_view name) {
    if (auto parameter = named(parametersOf(cursor.within()), name))
        return parameter;
    if (auto builtin = findBuiltin(Kind::BuiltinVariable, name))
        return builtin;
    const Node* first = nullptr;
    forEachNode(cursor.within().body, [&](const Node& node) {
        if (first == nullptr && node.kind == NodeKind::Variable && sameName(node.text, name))
            first = &node;
    });
    if (first == nullptr)
        return std::nullopt;
    return Symbol{Kind::Variable, std::string(first->text), {}, {}, placeOf(cursor.survey.tree, first->position)};
}

/// For the names that may hold `-` and `:`.
std::optional<Symbol> declaredOrTag(const Cursor& cursor, std::string_view name, std::string_view after) {
    const Position position = cursor.survey.file->base + static_cast<Position>(cursor.joinedStart);
    for (const Definition* definition : cursor.survey.tree.definitions)
        if (definition->position == position && cursor.tokens.size() == 1 && cursor.head().starts_with("def"))
            return symbolOf(*definition);
    const bool isAssigned = after.starts_with('=') && !after.starts_with("==");
    if (cursor.isAtHead())
        return isAssigned || after.starts_with('.') ? std::nullopt : tagNamed(cursor, name);
    return isAssigned && !cursor.follows(TokenKind::Dot) ? named(cursor.parameters(), name) : std::nullopt;
}

std::vector<Symbol> meaningsOf(const Cursor& cursor, std::string_view name, std::string_view after) {
    if (cursor.follows(TokenKind::Dot)) {
        std::vector<Symbol> methods;
        const bool isSuper = cursor.tokens.size() > 1 && sameName(cursor.tokens.end()[-2].text, "super");
        if (after.starts_with('(') || isSuper || cursor.head() == "callenv")
            for (const Definition* method : cursor.methods())
                if (sameName(method->name, name) && (methods.empty() || !isSuper))
                    methods.push_back(symbolOf(*method));
        return methods;
    }
    if (!after.starts_with('(') && cursor.head() != "inherit")
        return listOf(variableNamed(cursor, name));
    if (const Definition* const definition = cursor.findCallable(name))
        return {symbolOf(*definition)};
    const std::optional<Symbol> builtin = builtinFunction(name);
    return listOf(builtin ? builtin : variableNamed(cursor, name));
}

} // namespace

std::optional<Mention> Analysis::mentionAt(std::size_t offset) const {
    if (!reachesFile() || offset > survey_->file->text.size())
        return std::nullopt;
    const Cursor cursor(*survey_, offset);
    if (auto file = includedFile(cursor, offset))
        return file;
    if (cursor.surroundings != Cursor::Surroundings::Code)
        return std::nullopt;
    const std::string_view text = cursor.text;
    const auto after = [&](std::size_t end) { return text.substr(skipBlank(text, end)); };
    std::size_t start = cursor.joinedStart;
    std::size_t end = joinedNameEnd(text, start, "-:");
    if (auto symbol = end > start ? declaredOrTag(cursor, text.substr(start, end - start), after(end)) : std::nullopt)
        return Mention{start, end, {std::move(*symbol)}};
    start = cursor.wordStart;
    end = identifierEnd(text, start);
    Mention mention{start, end, meaningsOf(cursor, text.substr(start, end - start), after(end))};
    return mention.meanings.empty() ? std::nullopt : std::optional(std::move(mention));
}

} // namespace heitml::tooling
