#include "lint/tags.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/habits.hpp"
#include "syntax/builtin_tags.hpp"
#include "syntax/elements.hpp"
#include "syntax/unknown_tags.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

namespace heitml {
namespace {

bool warnOfUpperCase(Report& report, const HtmlTag& tag) {
    const std::string lower = lowerCase(tag.name);
    const BuiltinTag* const builtin = findBuiltinTag(lower);
    if (builtin == nullptr || builtin->standing == BuiltinTag::Standing::LibraryOnly)
        return false;
    report.warn(Check::SentAsHtml, tag.position,
                concat("<", tag.name, "> is sent as HTML, because built-in tags are lower case, not upper case"),
                concat("write <", lower, ">, or <\\", tag.name, "> if HTML is meant"));
    return true;
}

/// Other tags from other languages, such as `print` or `import`, may well be elements of some XML.
bool steersPage(std::string_view name) {
    static constexpr auto names =
        std::to_array<std::string_view>({"die", "elif", "elseif", "endif", "exit", "foreach"});
    return std::ranges::any_of(names, [&](std::string_view each) { return equalsIgnoringCase(each, name); });
}

void explainUndefined(Report& report, const HtmlTag& tag, const ParseOptions& options) {
    report.tree.arena.spend(10000);
    std::string cure = steersPage(tag.name) ? habitHint(Habit::Tag, tag.name) : includeHint(tag.name, options);
    if (!cure.empty())
        report.warn(Check::SentAsHtml, tag.position, concat("<", tag.name, "> is not defined, so it is sent as HTML"),
                    std::move(cure));
}

/// A call of the page's own may do anything. So may a built-in whose result nobody takes.
bool mayHaveEffect(const Node& node, const SyntaxTree& tree, const ParseOptions& options) {
    if (node.kind == NodeKind::Block)
        return std::ranges::any_of(node.children(), [](const Node* statement) { return statement->isCall(); });
    if (node.isCall())
        return node.kind != NodeKind::Call || tree.findTopLevel(node.text, false) != nullptr ||
               !options.isBuiltinFunction(node.text);
    if (node.kind == NodeKind::Text)
        return !trimSpace(node.text).empty();
    if (node.kind == NodeKind::Assign)
        return node[0].kind != NodeKind::Variable;
    return node.kind >= NodeKind::Print && node.kind <= NodeKind::DefBody;
}

bool onlyReturnsValue(const Definition& definition, const SyntaxTree& tree, const ParseOptions& options) {
    const auto isOutput = [](const FormalParameter& formal) { return formal.mode == FormalParameter::Mode::Output; };
    if (definition.isLibrary || definition.members != nullptr || !definition.returnsValue() ||
        std::ranges::any_of(definition.parameters, isOutput))
        return false;
    bool hasEffect = false;
    forEachNode(definition.body,
                [&](const Node& node) { hasEffect = hasEffect || mayHaveEffect(node, tree, options); });
    return !hasEffect;
}

bool followsBracket(const SyntaxTree& tree, const Node& call) {
    const SourceFile& file = tree.sources.fileAt(call.position);
    return file.text.substr(0, call.position - file.base).ends_with('<');
}

} // namespace

void findTagsSentAsHtml(Report& report, std::span<const HtmlTag> tags, const ParseOptions& options) {
    const SyntaxTree& tree = report.tree;
    std::set<const Scope::Symbol*> reported;
    NameMap<bool> explained;
    for (const HtmlTag& tag : tags) {
        if (warnOfUpperCase(report, tag))
            continue;
        const Scope::Symbol* symbol = tag.scope != nullptr ? tag.scope->find(tag.name) : nullptr;
        symbol = symbol != nullptr ? symbol : tree.findTopLevel(tag.name, false);
        if (symbol == nullptr && explained.emplace(tag.name, true).second)
            explainUndefined(report, tag, options);
        if (symbol == nullptr || !reported.insert(symbol).second)
            continue;
        if (Error* const warning =
                report.warn(Check::SentAsHtml, tag.position,
                            concat("<", tag.name, "> is used before its definition, so it is sent as HTML"),
                            concat("move the definition up, or write <\\", tag.name, "> if HTML is meant")))
            warning->notes.push_back({"defined here", (*symbol)->tree->sources.locate((*symbol)->position)});
    }
}

void findUnusedResults(Report& report, const ParseOptions& options) {
    const SyntaxTree& tree = report.tree;
    std::map<const Definition*, bool> judged;
    const auto judge = [&](const Node& call, const Scope* scope) {
        const Scope::Symbol* callee = scope != nullptr ? scope->find(call.text) : nullptr;
        callee = callee != nullptr ? callee : tree.findTopLevel(call.text, false);
        if (callee == nullptr)
            return;
        const auto [entry, isNew] = judged.emplace(*callee, false);
        if (isNew)
            entry->second = onlyReturnsValue(**callee, tree, options);
        if (entry->second)
            report.warn(Check::UnusedResult, call.position,
                        concat(quote(call.text), " only returns a value, so as a tag it writes nothing"),
                        isStandardElement(call.text)
                            ? concat("rename the function, or write <\\", call.text, " for the element of HTML")
                            : concat("print the value with <? ", call.text, "(…)>"));
    };
    for (const Definition* definition : tree.definitions)
        forEachNode(definition->isLibrary ? nullptr : definition->body, [&](const Node& node) {
            if (node.kind == NodeKind::Block)
                for (const Node* statement : node.children())
                    if (statement->kind == NodeKind::Call && followsBracket(tree, *statement))
                        judge(*statement, definition->innerScope());
        });
}

} // namespace heitml
