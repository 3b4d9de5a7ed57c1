#include "lint/variables.hpp"

#include "lint/calls.hpp"
#include "support/concat.hpp"
#include "support/names.hpp"
#include "support/web/server_variables.hpp"

#include <cstddef>
#include <string_view>
#include <vector>

namespace heitml {
namespace {

/// Any but a built-in function may have output parameters.
bool maySetArguments(const Node& call, const SyntaxTree& tree, const ParseOptions& options) {
    return call.kind != NodeKind::Call || tree.findTopLevel(call.text, false) != nullptr ||
           !(call.text.starts_with('<') || call.text == "??" || options.isBuiltinFunction(call.text));
}

/// By slot, whether anything in the definition could give the variable its first value.
std::vector<bool> findSetVariables(const Definition& definition, const SyntaxTree& tree, const ParseOptions& options) {
    std::vector<bool> isSet(definition.variables.size());
    const auto note = [&](const Node* place) {
        if (place != nullptr && place->kind == NodeKind::Variable)
            isSet[place->slot] = true;
    };
    for (const FormalParameter& parameter : definition.parameters)
        note(parameter.variable);
    forEachNode(definition.body, [&](const Node& node) {
        if ((node.kind == NodeKind::Assign && node.operation == Operator::None) || node.kind == NodeKind::For ||
            node.kind == NodeKind::Query) {
            note(node.optional(0));
        } else if (node.kind == NodeKind::ForIn) {
            note(node.optional(0));
            note(node.optional(2));
            note(node.optional(3));
        } else if (node.kind == NodeKind::Try) {
            note(node.optional(1));
        } else if (node.isCall() && maySetArguments(node, tree, options)) {
            for (const Node* argument : node.children())
                note(argument->kind == NodeKind::Keyword ? argument->optional(0) : argument);
        }
    });
    return isSet;
}

void findOuterVariables(Report& report, const Definition& definition, std::vector<bool>& isSettled,
                        const NameMap<bool>& setAnywhere) {
    forEachNode(definition.body, [&](const Node& node) {
        if (node.kind != NodeKind::Variable || isSettled[node.slot] || !setAnywhere.contains(node.text))
            return;
        isSettled[node.slot] = true;
        report.warn(Check::OuterVariable, node.position,
                    concat(quote(definition.name), " never sets ", quote(node.text),
                           ", and cannot see the variable of that name outside it"),
                    concat("pass it as a parameter; for a hook, write <let parent.", node.text, " = ", node.text,
                           "> beside the hook, and read this.", node.text));
    });
}

/// The variable that a path such as `row.name` starts with, or null.
const Node* rootVariableOf(const Node* path) {
    while (path != nullptr && (path->kind == NodeKind::Field || path->kind == NodeKind::Index))
        path = &(*path)[0];
    return path != nullptr && path->kind == NodeKind::Variable ? path : nullptr;
}

void findIdleFallbacks(Report& report, const Definition& definition, const std::vector<bool>& isSet) {
    const SyntaxTree& tree = report.tree;
    std::vector<bool> isSettled = isSet;
    forEachNode(definition.body, [&](const Node& node) {
        const Node* const variable = isFallback(node) ? rootVariableOf(argumentOf(node, 0, "x")) : nullptr;
        if (variable == nullptr || isSettled[variable->slot] || isPresetVariable(variable->text))
            return;
        isSettled[variable->slot] = true;
        report.tree.arena.spend(16 * isSet.size());
        NearestName nearest(variable->text);
        for (std::size_t slot = 0; slot < isSet.size(); ++slot)
            nearest.consider(isSet[slot] ? definition.variables[slot] : "");
        const std::string suggestion = nearest.suggestion();
        // An include may ask for a variable that only some of its pages set.
        const bool mayBeOptional = &definition == &tree.main && tree.sources.fileAt(variable->position).includedAt;
        if (!mayBeOptional || !suggestion.empty())
            report.warn(Check::NeverAssigned, variable->position,
                        concat("nothing assigns ", quote(variable->text), ", so this always gives the fallback"),
                        suggestion.empty() ? concat("a field of the request is ff.", variable->text) : suggestion);
    });
}

void findSecondSpellings(Report& report, const Definition& definition) {
    std::vector<bool> isReported(definition.variables.size());
    forEachNode(definition.body, [&](const Node& node) {
        if (node.kind != NodeKind::Variable || isReported[node.slot] || node.text == definition.variables[node.slot])
            return;
        isReported[node.slot] = true;
        report.warn(Check::TwoSpellings, node.position,
                    concat(quote(node.text), " and ", quote(definition.variables[node.slot]),
                           " are one variable, because names ignore case"),
                    "spell it one way, or rename one of the two");
    });
}

} // namespace

void checkVariables(Report& report, const ParseOptions& options) {
    const SyntaxTree& tree = report.tree;
    std::vector<const Definition*> own;
    NameMap<bool> setAnywhere;
    for (const Definition* definition : tree.definitions) {
        if (definition->isLibrary || definition->body == nullptr)
            continue;
        own.push_back(definition);
        const std::vector<bool> isSet = findSetVariables(*definition, tree, options);
        for (std::size_t slot = 0; slot < isSet.size(); ++slot)
            if (isSet[slot])
                setAnywhere.emplace(definition->variables[slot], true);
    }
    for (const Definition* definition : own) {
        std::vector<bool> isSettled = findSetVariables(*definition, tree, options);
        if (definition != &tree.main)
            findOuterVariables(report, *definition, isSettled, setAnywhere);
        findIdleFallbacks(report, *definition, isSettled);
        findSecondSpellings(report, *definition);
    }
}

} // namespace heitml
