#include "lint/input.hpp"

#include "lint/calls.hpp"
#include "lint/sql_text.hpp"
#include "support/ascii.hpp"
#include "support/web/server_variables.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

bool isVisitorVariable(std::string_view name) {
    const auto variable = findServerVariable(name);
    return variable == ServerVariable::Body || variable == ServerVariable::UserAgent ||
           startsWithIgnoringCase(name, "Srv_Http_") || equalsIgnoringCase(name, "Srv_Query_String") ||
           equalsIgnoringCase(name, "Srv_Path_Info");
}

/// Any other function may be the author's way to make the text harmless.
bool keepsMarkup(std::string_view function) {
    static constexpr auto names = std::to_array<std::string_view>(
        {"default", "??", "trim", "toupper", "tolower", "substring", "left", "right", "replace", "join", "split"});
    return std::any_of(names.begin(), names.end(),
                       [&](std::string_view name) { return equalsIgnoringCase(function, name); });
}

bool printsAsIs(const Node& node) {
    const Node* const format = node.kind == NodeKind::Print ? node.optional(1) : nullptr;
    return format != nullptr && format->kind == NodeKind::String && format->text == "A";
}

bool isOrdering(const Node& node) {
    return node.kind == NodeKind::Comparison && node.operation >= Operator::Less;
}

void findTextComparisons(Report& report, const Node& statement, const InputFlow& flow) {
    const SqlText sql(statement);
    for (const SqlText::Value& value : sql.values())
        if (!printsAsIs(*value.print) && flow.isInput((*value.print)[0]) && sql.isComparedWithNumber(value))
            report.warn(
                Check::TextInSqlite, value.print->position,
                "form input is text, and SQLite sorts all text above all numbers, so this comparison ignores its value",
                "convert it, as in integer(ff.n) or real(ff.n); string(ff.n) says that text is meant");
}

} // namespace

InputFlow::InputFlow(const Definition& definition) {
    for (const std::string_view name : definition.variables)
        holdsInput_.push_back(equalsIgnoringCase(name, routeVariableName));
}

void InputFlow::follow(const Node& node) {
    const bool adds = isCallOf(node, "<append>") || (node.kind == NodeKind::Assign && node.operation == Operator::Add);
    if ((adds || node.kind == NodeKind::Assign || node.kind == NodeKind::ForIn) && node[0].kind == NodeKind::Variable)
        holdsInput_[node[0].slot] = isInput(node[1]) || (adds && holdsInput_[node[0].slot]);
}

bool InputFlow::isInput(const Node& value) const {
    for (std::vector<const Node*> pending{&value}; !pending.empty();) {
        const Node& node = *pending.back();
        pending.pop_back();
        if ((node.kind == NodeKind::Global && equalsIgnoringCase(node.text, "ff")) ||
            (node.kind == NodeKind::Call && equalsIgnoringCase(node.text, "cookie")) ||
            (node.kind == NodeKind::ServerVariable && isVisitorVariable(node.text)) ||
            (node.kind == NodeKind::Variable && holdsInput_[node.slot]))
            return true;
        if (node.kind == NodeKind::Field || node.kind == NodeKind::Index || node.kind == NodeKind::Keyword)
            pending.push_back(&node[0]);
        else if (node.kind == NodeKind::Conditional)
            pending.insert(pending.end(), {&node[1], &node[2]});
        else if (node.kind == NodeKind::Array || node.kind == NodeKind::Record ||
                 (node.kind == NodeKind::Arithmetic && node.operation == Operator::Add) ||
                 (node.kind == NodeKind::Call && keepsMarkup(node.text)))
            pending.insert(pending.end(), node.children().begin(), node.children().end());
    }
    return false;
}

void findMisusedInput(Report& report, const Definition& definition, bool usesSqlite) {
    InputFlow flow(definition);
    forEachNode(definition.body, [&](const Node& node) {
        flow.follow(node);
        if (printsAsIs(node) && flow.isInput(node[0]))
            report.warn(Check::RawInput, node.position,
                        "form input is printed as html, so a visitor can put markup, scripts or SQL there",
                        "leave out the format: the value is then escaped for its place");
        else if (node.kind == NodeKind::RunSource && flow.isInput(node[0]))
            report.warn(Check::RawInput, node.position,
                        "form input is run as heitml, so a visitor can run code on the server", {});
        else if (isOrdering(node) && flow.isInput(node[0]) && flow.isInput(node[1]))
            report.warn(Check::OrderedAsText, node.position,
                        R"(both sides are form input, so they are ordered as text, and "9" is above "10")",
                        "convert them, as in integer(ff.n) or real(ff.n); string(ff.n) says that text is meant");
        else if (usesSqlite && SqlText::isStatement(node))
            findTextComparisons(report, node, flow);
    });
}

} // namespace heitml
