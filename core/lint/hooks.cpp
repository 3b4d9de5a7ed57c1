#include "lint/hooks.hpp"

#include "support/concat.hpp"

#include <set>
#include <string>
#include <string_view>

namespace heitml {
namespace {

std::set<std::string_view> hooksOf(const Scope& members) {
    std::set<std::string_view> hooks(members.hooks.begin(), members.hooks.end());
    for (const Scope* ancestor : members.ancestors)
        hooks.insert(ancestor->hooks.begin(), ancestor->hooks.end());
    return hooks;
}

NameMap<bool> namesThatThePageCalls(const SyntaxTree& tree) {
    NameMap<bool> names;
    for (const Definition* definition : tree.definitions)
        forEachNode(definition->isLibrary ? nullptr : definition->body, [&](const Node& node) {
            if (node.kind == NodeKind::Call || node.kind == NodeKind::MethodCall)
                names.emplace(node.text, true);
        });
    return names;
}

void warnOfNamesake(Report& report, const OwnFunction& function, const Definition& hook) {
    const bool isSameKind = hook.isEnvironment == function.definition->isEnvironment;
    report.warn(Check::NoHook, function.definition->position,
                concat(quote(hook.name), " is not the hook of <", function.called->name, ">, because ",
                       isSameKind           ? "this file calls it by its bare name"
                       : hook.isEnvironment ? "that is a defenv"
                                            : "that is a def"),
                isSameKind
                    ? "rename it, or take out that call if the hook is meant"
                    : concat("rename it, or write ", hook.isEnvironment ? "defenv" : "def", " if the hook is meant"));
}

void warnOfUnused(Report& report, const OwnFunction& function) {
    NearestName nearest(function.definition->name);
    std::string list;
    for (const std::string_view hook : hooksOf(*function.called->members)) {
        nearest.consider(hook);
        list += concat(list.empty() ? "its hooks are " : ", ", hook);
    }
    const std::string suggestion = nearest.suggestion();
    if (!list.empty())
        report.warn(Check::NoHook, function.definition->position,
                    concat(quote(function.definition->name), " is no hook of <", function.called->name,
                           ">, and nothing calls it"),
                    suggestion.empty() ? list : suggestion);
}

} // namespace

void findFalseHooks(Report& report, std::span<const OwnFunction> functions) {
    if (functions.empty())
        return;
    const NameMap<bool> called = namesThatThePageCalls(report.tree);
    for (const OwnFunction& function : functions) {
        const Scope& members = *function.called->members;
        const std::string_view name = function.definition->name;
        if (const Scope::Symbol* const hook = members.declaresHook(name) ? members.find(name) : nullptr)
            warnOfNamesake(report, function, **hook);
        else if (!called.contains(name))
            warnOfUnused(report, function);
    }
}

} // namespace heitml
