#include "syntax/checks/outer_variables.hpp"

#include "support/concat.hpp"
#include "support/names.hpp"

#include <cstddef>
#include <string_view>
#include <vector>

namespace heitml {
namespace {

/// Any but a built-in function may have output parameters.
bool maySetArguments(const Node& call, const SyntaxTree& tree, const ParseOptions& options) {
    return call.kind != NodeKind::Call || tree.findTopLevel(call.text, false) != nullptr ||
           !(call.text.starts_with('<') || options.isBuiltinFunction(call.text));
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

} // namespace

void findOuterVariables(SyntaxTree& tree, const ParseOptions& options) {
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
        if (definition == &tree.main)
            continue;
        std::vector<bool> isSettled = findSetVariables(*definition, tree, options);
        forEachNode(definition->body, [&](const Node& node) {
            if (node.kind != NodeKind::Variable || isSettled[node.slot] || !setAnywhere.contains(node.text))
                return;
            isSettled[node.slot] = true;
            tree.warn(node.position,
                      concat(quote(definition->name), " never sets ", quote(node.text),
                             ", and cannot see the variable of that name outside it"),
                      concat("pass it as a parameter; for a hook, write <let parent.", node.text, " = ", node.text,
                             "> beside the hook, and read this.", node.text));
        });
    }
}

} // namespace heitml
