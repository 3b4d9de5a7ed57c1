#include "lint/edition2_changes.hpp"

#include "lint/calls.hpp"
#include "lint/sql_text.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>

namespace heitml {
namespace {

/// Built-ins for which null is an ordinary answer.
constexpr auto nullBuiltins =
    std::to_array<std::string_view>({"cookie", "fname", "integer", "parsetime", "real", "regexmatch"});

/// The size of an integer expression, where constants and the clock alone decide it.
std::optional<double> knownSize(const Node& node, unsigned depth = 0) {
    constexpr double secondsSince1970 = 1.7e9;
    constexpr unsigned deepest = 20;
    if (node.kind == NodeKind::Integer)
        return static_cast<double>(node.integer);
    if (isCallOf(node, "caltime") || isCallOf(node, "mktime") || isCallOf(node, "parsetime"))
        return secondsSince1970;
    if (node.kind != NodeKind::Arithmetic || node.operation > Operator::Multiply || depth == deepest)
        return std::nullopt;
    const std::optional<double> left = knownSize(node[0], depth + 1);
    const std::optional<double> right = knownSize(node[1], depth + 1);
    if (!left || !right)
        return std::nullopt;
    return node.operation == Operator::Add        ? *left + *right
           : node.operation == Operator::Subtract ? *left - *right
                                                  : *left * *right;
}

bool overflows(const Node& node) {
    const double size = knownSize(node).value_or(0);
    return size > std::numeric_limits<std::int32_t>::max() || size < std::numeric_limits<std::int32_t>::min();
}

} // namespace

Edition2Changes::Edition2Changes(Report& report) : report_(report) {
    for (const Definition* definition : report.tree.definitions) {
        if (definition->isLibrary)
            continue;
        forEachNode(definition->body, [&](const Node& node) {
            if (node.kind == NodeKind::Assign && node[0].kind == NodeKind::ServerVariable)
                setsRowLimit_ = setsRowLimit_ || equalsIgnoringCase(node[0].text, "SrvMax");
            if (node.kind == NodeKind::Return && node.optional(0) != nullptr && node[0].kind == NodeKind::Null)
                nullFunctions_[definition->name] = true;
        });
    }
}

void Edition2Changes::review(const Definition& definition) {
    mayHoldNull_.assign(definition.variables.size(), false);
    holdsRow_.assign(definition.variables.size(), false);
    for (const FormalParameter& formal : definition.parameters)
        if (formal.fallback != nullptr)
            noteAssignment(*formal.variable, *formal.fallback);
    forEachNode(definition.body, [&](const Node& node) {
        if (node.kind == NodeKind::Assign)
            noteAssignment(node[0], node[1]);
        else if (node.kind == NodeKind::Arithmetic)
            reviewArithmetic(node);
        else if (node.kind == NodeKind::Query)
            reviewQuery(node);
        else if (node.kind == NodeKind::Text || node.kind == NodeKind::Attribute)
            reviewFieldNames(node);
        else if (node.kind == NodeKind::Index && node[0].kind == NodeKind::Global &&
                 equalsIgnoringCase(node[0].text, "ff") && node[1].kind == NodeKind::String &&
                 node[1].text.ends_with("[]"))
            report_.change(&Rules::bracketsMakeLists, node.position,
                           "the fields name[] are the array ff.name, so this name is gone",
                           "read it without the brackets");
    });
}

void Edition2Changes::noteAssignment(const Node& place, const Node& value) {
    if (place.kind == NodeKind::Variable && mayBeNull(value))
        mayHoldNull_[place.slot] = true;
}

bool Edition2Changes::mayBeNull(const Node& value) const {
    if (value.kind == NodeKind::Variable)
        return mayHoldNull_[value.slot];
    if (value.kind == NodeKind::Field || value.kind == NodeKind::Index)
        return value[0].kind == NodeKind::Variable && holdsRow_[value[0].slot];
    if (value.kind == NodeKind::Conditional)
        return mayBeNull(value[1]) || mayBeNull(value[2]);
    if (isFallback(value))
        return mayBeNull(value[1]);
    return value.kind == NodeKind::Null || (value.kind == NodeKind::Call && nullFunctions_.contains(value.text)) ||
           std::ranges::any_of(nullBuiltins, [&](std::string_view name) { return isCallOf(value, name); });
}

void Edition2Changes::notePrinted(const Node& print) {
    if (mayBeNull(print[0]))
        report_.change(&Rules::nullPrintsNothing, print.position,
                       "this prints nothing where the value is null, and not the word null",
                       "default(value, \"null\") keeps the word");
}

void Edition2Changes::reviewArithmetic(const Node& node) {
    if (overflows(node) && !overflows(node[0]) && !overflows(node[1]))
        report_.change(&Rules::wideIntegers, node.position,
                       "integers have 64 bits, so this result no longer wraps at 32", {});
}

void Edition2Changes::reviewQuery(const Node& query) {
    if (query[0].kind == NodeKind::Variable)
        holdsRow_[query[0].slot] = true;
    const SqlText sql(query[1]);
    const bool isOneTotal = (sql.startsWith("select count(") || sql.startsWith("select sum(")) && !sql.hasWord("group");
    if (!setsRowLimit_ && !sql.hasWord("limit") && !isOneTotal)
        report_.change(&Rules::unlimitedRows, query.position,
                       "there is no row limit, so this query gives its rows past the first 200 too",
                       "add a limit to the query, or set SrvMax");
    if (sql.hasWord("sum") || sql.hasWord("decimal") || sql.hasWord("numeric"))
        report_.change(&Rules::wholeDecimalsAreIntegers, query.position,
                       "a whole decimal from SQL, such as a sum of integers, is an integer, and divides as one",
                       "real(value) makes it a real");
}

void Edition2Changes::reviewFieldNames(const Node& text) {
    for (std::size_t end = text.text.find("[]"); end != std::string_view::npos; end = text.text.find("[]", end + 1)) {
        const std::string_view before = text.text.substr(0, end);
        const std::size_t sign = before.find_last_of("= <>\n[");
        if (sign == std::string_view::npos || before[sign] != '=' ||
            !endsWithIgnoringCase(before.substr(0, sign), "name"))
            continue;
        // Text from which a comment was dropped is a copy, whose offsets are not the file's.
        const SourceFile& file = report_.tree.sources.fileAt(text.position);
        const bool isInPlace = text.text.data() == file.text.data() + (text.position - file.base);
        report_.change(&Rules::bracketsMakeLists, text.position + static_cast<Position>(isInPlace ? end : 0),
                       "the fields name[] arrive as the array ff.name", "read it without the brackets");
    }
}

} // namespace heitml
