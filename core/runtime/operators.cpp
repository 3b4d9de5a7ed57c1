#include "runtime/operators.hpp"

#include "runtime/object.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"

#include <array>

namespace heitml {
namespace {

constexpr std::string_view typeError = "Type error in expression: ";

[[noreturn]] void failOperands(std::string_view symbol, const Value& left, const Value& right) {
    declared(left);
    declared(right);
    const bool mixesNumberAndString = (left.isString() && right.isNumber()) || (left.isNumber() && right.isString());
    fail(concat(typeError, "'", symbol, "' cannot take ", left.typeName(), " and ", right.typeName()),
         mixesNumberAndString ? "integer() and real() read a number from a string" : "");
}

NumberText textOf(const Value& number) {
    return number.isInteger() ? NumberText(number.asInteger()) : NumberText(number.asReal());
}

bool compareTexts(Heap& heap, Relation relation, std::string_view left, std::string_view right) {
    heap.budget.spendOnBytes(std::min(left.size(), right.size()));
    return holds(relation, left.compare(right), 0);
}

} // namespace

void failUndeclared(const Value& variable) {
    throw Undeclared{&variable};
}

Value calculate(Heap& heap, Arithmetic operation, const Value& left, const Value& right) {
    if (operation == Arithmetic::Add) {
        if (left.isString() && right.isString())
            return String::append(heap, left.asString(), right.asString().view());
        if (left.isString() && right.isNumber())
            return String::append(heap, left.asString(), textOf(right).view());
        if (left.isNumber() && right.isString())
            return String::join(heap, textOf(left).view(), right.asString().view());
    }
    if (!left.isNumber() || !right.isNumber())
        failOperands(std::string_view("+-*/%").substr(static_cast<std::size_t>(operation), 1), left, right);
    if (operation >= Arithmetic::Divide && right.asNumber() == 0)
        fail("division by zero");
    if (Value::areIntegers(left, right))
        return Value::integer(calculateIntegers(operation, left.asInteger(), right.asInteger()));
    return Value::real(calculateReals(operation, left.asNumber(), right.asNumber()));
}

Value negate(const Value& operand) {
    if (operand.isInteger())
        return Value::integer(calculateIntegers(Arithmetic::Subtract, 0, operand.asInteger()));
    if (!declared(operand).isReal())
        fail(concat(typeError, "'-' cannot take ", operand.typeName()));
    return Value::real(-operand.asReal());
}

bool areEqual(Heap& heap, const Value& left, const Value& right) {
    if (left.isString() && right.isString()) {
        if (left.asString().size() != right.asString().size())
            return false;
        heap.budget.spendOnBytes(left.asString().size());
        return left.asString().view() == right.asString().view();
    }
    if (left.isNumber() && right.isNumber())
        return left.asNumber() == right.asNumber();
    return declared(left).isIdentical(declared(right));
}

bool compare(Heap& heap, Relation relation, const Value& left, const Value& right) {
    if (relation == Relation::Equal)
        return areEqual(heap, left, right);
    if (left.isNumber() && right.isNumber())
        return holds(relation, left.asNumber(), right.asNumber());
    if (left.isString() && right.isString())
        return compareTexts(heap, relation, left.asString().view(), right.asString().view());
    if (left.isString() && right.isNumber())
        return compareTexts(heap, relation, left.asString().view(), textOf(right).view());
    if (left.isNumber() && right.isString())
        return compareTexts(heap, relation, textOf(left).view(), right.asString().view());
    if (left.isBoolean() && right.isBoolean())
        return holds(relation, left.asBoolean(), right.asBoolean());
    static constexpr std::array symbols{"==", "<", "<=", "&gt", "&ge"};
    failOperands(symbols[static_cast<std::size_t>(relation)], left, right);
}

void failNotBoolean(const Value& value, TruthUse use) {
    declared(value);
    if (use >= TruthUse::And) {
        const std::string_view symbol = use == TruthUse::And ? "&&" : use == TruthUse::Or ? "||" : "!";
        fail(concat(typeError, "'", symbol, "' needs a Boolean, not ", value.typeName()));
    }
    const std::string message = concat(typeError, "a condition must be Boolean, not ", value.typeName());
    if (use == TruthUse::ConditionBeforeGreater)
        fail(concat(message, "; '>' ends the tag, so to compare write &gt or use parentheses"));
    fail(message, "compare it with something, or use isempty() or isnull()");
}

bool isEmpty(Heap& heap, const Value& value) {
    if (value.isString()) {
        const std::string_view text = value.asString().view();
        const auto* const content = std::find_if_not(text.begin(), text.end(), isSpace);
        heap.budget.spendOnBytes(static_cast<std::size_t>(content - text.begin()));
        return content == text.end();
    }
    return value.isObject() ? value.asObject().size() == 0 : value.isAbsent();
}

std::int32_t lengthOf(const Value& value) {
    if (value.isString())
        return static_cast<std::int32_t>(value.asString().length());
    if (!declared(value).isObject())
        fail(concat("len: parameter 'x' must be a string or an object, not ", mention(value)));
    return static_cast<std::int32_t>(value.asObject().size());
}

std::string mention(const Value& value) {
    if (value.isString())
        return concat("the string ", quote(value.asString().view()));
    if (value.isNumber())
        return concat("the ", value.typeName(), " ", textOf(value).view());
    if (value.isBoolean())
        return value.asBoolean() ? "true" : "false";
    return value.isObject() ? "an object" : "null";
}

} // namespace heitml
