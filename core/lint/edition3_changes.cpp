#include "lint/edition3_changes.hpp"

#include "lint/calls.hpp"
#include "lint/input.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

namespace heitml {
namespace {

/// What the source shows of a value's type. A Whole is an integer, or what is calculated from integers and unknowns.
enum class Likely : std::uint8_t { Unknown, Whole, Fraction, Text, Boolean, Row, Column };

/// A sum may have any number of terms, and its first few say enough.
constexpr unsigned deepestGuess = 20;

bool isLikelyNumber(Likely type) {
    return type == Likely::Whole || type == Likely::Fraction;
}

Likely resultOfBuiltin(std::string_view function) {
    using enum Likely;
    static constexpr auto results = std::to_array<std::pair<std::string_view, Likely>>({{"integer", Whole},
                                                                                        {"len", Whole},
                                                                                        {"div", Whole},
                                                                                        {"caltime", Whole},
                                                                                        {"real", Fraction},
                                                                                        {"decimal", Fraction},
                                                                                        {"sqrt", Fraction},
                                                                                        {"string", Text},
                                                                                        {"trim", Text},
                                                                                        {"substring", Text},
                                                                                        {"replace", Text},
                                                                                        {"toupper", Text},
                                                                                        {"tolower", Text},
                                                                                        {"join", Text},
                                                                                        {"formattime", Text},
                                                                                        {"formatnumber", Text},
                                                                                        {"isnull", Boolean},
                                                                                        {"isdecl", Boolean},
                                                                                        {"isempty", Boolean}});
    const auto* const found =
        std::ranges::find_if(results, [&](const auto& entry) { return equalsIgnoringCase(entry.first, function); });
    return found != results.end() ? found->second : Unknown;
}

bool isJoinWithConstant(const Node& node, unsigned depth = 0) {
    if (node.kind != NodeKind::Arithmetic || node.operation != Operator::Add)
        return node.kind == NodeKind::String;
    return depth == deepestGuess || isJoinWithConstant(node[1], depth + 1) || isJoinWithConstant(node[0], depth + 1);
}

class Edition3Changes {
public:
    Edition3Changes(Report& report, const Definition& definition)
        : report_(report), flow_(definition), variables_(definition.variables.size()) {}

    void review(const Node& node) {
        const bool calculates = node.kind == NodeKind::Arithmetic || node.kind == NodeKind::Assign;
        if (calculates && node.operation == Operator::Divide)
            reviewDivision(node);
        else if (calculates && node.operation == Operator::Add)
            reviewSum(node);
        else if (node.kind == NodeKind::Comparison)
            reviewComparison(node);
        else if (node.kind == NodeKind::Call)
            reviewCall(node);
        noteVariables(node);
    }

private:
    void noteVariables(const Node& node) {
        const bool sets = (node.kind == NodeKind::Assign && node.operation == Operator::None) ||
                          node.kind == NodeKind::Query || node.kind == NodeKind::For || node.kind == NodeKind::ForIn;
        if (sets && node[0].kind == NodeKind::Variable)
            variables_[node[0].slot] = node.kind == NodeKind::Assign  ? guess(node[1])
                                       : node.kind == NodeKind::Query ? Likely::Row
                                       : node.kind == NodeKind::For   ? Likely::Whole
                                                                      : Likely::Unknown;
        flow_.follow(node);
    }

    [[nodiscard]] Likely guess(const Node& node, unsigned depth = 0) const {
        switch (node.kind) {
        case NodeKind::Integer:
            return Likely::Whole;
        case NodeKind::Real:
            return Likely::Fraction;
        case NodeKind::String:
            return Likely::Text;
        case NodeKind::True:
        case NodeKind::False:
        case NodeKind::Not:
        case NodeKind::Comparison:
        case NodeKind::And:
        case NodeKind::Or:
            return Likely::Boolean;
        case NodeKind::Variable:
            return variables_[node.slot];
        case NodeKind::Arithmetic:
            return depth < deepestGuess ? guessResult(node, depth + 1) : Likely::Unknown;
        case NodeKind::Field:
        case NodeKind::Index:
            if (node[0].kind == NodeKind::Variable && variables_[node[0].slot] == Likely::Row)
                return Likely::Column;
            break;
        default:
            if (isBuiltinCall(report_.tree, node, node.text) && resultOfBuiltin(node.text) != Likely::Unknown)
                return resultOfBuiltin(node.text);
        }
        return flow_.isInput(node) ? Likely::Text : Likely::Unknown;
    }

    [[nodiscard]] Likely guessResult(const Node& node, unsigned depth) const {
        const Likely left = guess(node[0], depth);
        const Likely right = guess(node[1], depth);
        if (node.operation == Operator::Add && (left == Likely::Text || right == Likely::Text))
            return Likely::Text;
        if (left == Likely::Fraction || right == Likely::Fraction)
            return Likely::Fraction;
        return node.operation != Operator::Add || (left == right && left == Likely::Whole) ? Likely::Whole
                                                                                           : Likely::Unknown;
    }

    void reviewDivision(const Node& node) {
        const bool dividesEvenly = node[0].isSmallInteger() && node[1].isSmallInteger() && node[1].integer != 0 &&
                                   node[0].integer % node[1].integer == 0;
        if (!dividesEvenly && guess(node[0]) != Likely::Fraction && guess(node[1]) != Likely::Fraction)
            report_.change(&Rules::exactDivision, node.position, "'/' of two integers keeps the fraction",
                           "div(a, b) drops it, in every edition");
    }

    void reviewSum(const Node& node) {
        const auto joinsNumber = [&](const Node& text, const Node& number) {
            return guess(text) == Likely::Text && !isJoinWithConstant(text) &&
                   (isLikelyNumber(guess(number)) || guess(number) == Likely::Column);
        };
        if (joinsNumber(node[0], node[1]) || joinsNumber(node[1], node[0]))
            report_.change(&Rules::joiningNeedsConstant, node.position,
                           "'+' of a number and text that is no constant is an error",
                           "convert the text with integer() to add them, or the number with string() to join them");
    }

    void reviewComparison(const Node& node) {
        const bool isEquality = node.operation <= Operator::NotEqual;
        for (const auto& [one, other] : {std::pair(&node[0], &node[1]), std::pair(&node[1], &node[0])}) {
            const Likely first = guess(*one);
            const Likely second = guess(*other);
            if (first == Likely::Text && isLikelyNumber(second))
                return report_.change(&Rules::textComparesByValue, node.position,
                                      isEquality
                                          ? "text that is a number equals that number"
                                          : "text is ordered against a number by its value, and a word is an error",
                                      "that is usually what was meant; string() of the number compares them as text");
            if (isEquality && first == Likely::Boolean && second != Likely::Boolean && other->kind != NodeKind::Null)
                return report_.change(&Rules::booleanComparisonFails, node.position,
                                      "comparing a Boolean with a number or text is an error",
                                      "make sure that the other side is a Boolean or null");
            if (first == Likely::Column && other->kind == NodeKind::Integer && isEquality &&
                (other->integer == 0 || other->integer == 1))
                return report_.change(&Rules::booleanColumns, node.position,
                                      "this is an error if the column is declared boolean",
                                      "such a column gives true or false, and needs no comparison");
        }
    }

    void reviewCall(const Node& call) {
        const SyntaxTree& tree = report_.tree;
        if (isBuiltinCall(tree, call, "integer") && call.childCount == 1 && guess(call[0]) == Likely::Text &&
            !(call[0].kind == NodeKind::String && std::ranges::all_of(call[0].text, isDigit)))
            report_.change(&Rules::integerNeedsDigits, call.position,
                           R"(integer() gives null for text with a fraction or an exponent, such as "1.5")",
                           "that is usually what was meant; convert with real() first to drop a fraction");
        const Node* const start = isBuiltinCall(tree, call, "substring") ? argumentOf(call, 1, "start") : nullptr;
        if (start != nullptr && (start->kind == NodeKind::Integer
                                     ? start->integer < 0
                                     : start->kind == NodeKind::Negate || start->operation == Operator::Subtract))
            report_.change(&Rules::substringCountsFromEnd, start->position, "a negative start counts from the end",
                           "max(start, 0) keeps it at the beginning");
        if (constructs(tree, call, "_Form"))
            report_.change(&Rules::formsRunInPlace, call.position,
                           "this form is carried out only if the page reaches it again, and success is a redirect",
                           "give it a key if it stands in a loop, and use flash() for what a hook prints");
    }

    Report& report_;
    InputFlow flow_;
    /// By slot.
    std::vector<Likely> variables_;
};

void listNameChanges(Report& report, const Definition& definition) {
    if (definition.name.empty())
        return;
    if (definition.owner == nullptr) {
        const Scope::Symbol* const winner = report.tree.findTopLevel(definition.name, false);
        if (winner != nullptr && (*winner)->isLibrary && !definition.isLibrary && (*winner)->replaced == &definition)
            report.change(&Rules::pageNamesWin, definition.position,
                          concat("a later include no longer replaces ", quote(definition.name), " by the library's"),
                          "delete this definition to keep the library's");
        return;
    }
    const auto hasLibraryMethod = [&](const Scope* ancestor) {
        const auto method = ancestor->symbols.find(definition.name);
        return method != ancestor->symbols.end() && method->second->isLibrary;
    };
    if (std::ranges::any_of(definition.owner->ancestors, hasLibraryMethod) &&
        !definition.owner->declaresHook(definition.name))
        report.change(&Rules::pageNamesWin, definition.position,
                      concat(quote(definition.name), " is no hook, so the library keeps using its own method"), {});
}

} // namespace

void listChangesOfEdition3(Report& report, const Definition& definition) {
    Edition3Changes changes(report, definition);
    forEachNode(definition.body, [&](const Node& node) { changes.review(node); });
    listNameChanges(report, definition);
    bool writesBlanks = false;
    if (definition.returnsValue())
        forEachBlankOutput(*definition.body, [&](const Node& /*text*/) { writesBlanks = true; });
    if (writesBlanks)
        report.change(&Rules::functionsDropBlankText, definition.position,
                      concat(quote(definition.name), " no longer writes its text that is only white space"),
                      R"(that is usually what was meant; <? " "> writes a blank)");
}

} // namespace heitml
