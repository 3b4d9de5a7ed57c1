#include "runtime/operators.hpp"

#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/object.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <compare>
#include <optional>

namespace heitml {
namespace {

constexpr std::string_view typeError = "Type error in expression: ";

/// typeof() calls null `unknown`, which in a message would sound like a puzzle.
std::string_view typeIn(const Value& value) {
    return value.isNull() ? "null" : value.typeName();
}

bool startsWithDate(const Value& value) {
    constexpr std::string_view form = "0000-00-00";
    return value.isString() && std::ranges::equal(value.asString().view().substr(0, form.size()), form, {},
                                                  [](char each) { return each >= '0' && each <= '9' ? '0' : each; });
}

[[noreturn]] void failOperands(std::string_view symbol, const Value& left, const Value& right) {
    declared(left);
    declared(right);
    const bool mixesNumberAndString = (left.isString() && right.isNumber()) || (left.isNumber() && right.isString());
    const bool hasDate = startsWithDate(left) || startsWithDate(right);
    fail(concat(typeError, "'", symbol, "' cannot take ", typeIn(left), " and ", typeIn(right)),
         hasDate && symbol == "-"
             ? "daysbetween(start, end) counts days, and addtime(parsetime(date), days=-1) moves a date"
         : mixesNumberAndString || (left.isString() && right.isString() && symbol == "-")
             ? "integer() and real() read a number from a string"
             : "");
}

bool compareTexts(Heap& heap, Relation relation, std::string_view left, std::string_view right) {
    heap.budget.spendOnBytes(std::min(left.size(), right.size()));
    return holds(relation, left.compare(right), 0);
}

bool holdsFor(Relation relation, std::partial_ordering order) {
    return order != std::partial_ordering::unordered && holds(relation,
                                                              std::is_lt(order)   ? -1
                                                              : std::is_gt(order) ? 1
                                                                                  : 0,
                                                              0);
}

/// The bytes that a comparison of amounts may have to read.
std::size_t digitsIn(const Value& amount) {
    return amount.isString() ? amount.asString().size() : amount.isDecimal() ? amount.asDecimal().size : 0;
}

bool compareAsAmounts(Heap& heap, Relation relation, const Value& left, const Value& right) {
    heap.budget.spend(digitsIn(left) + digitsIn(right));
    return holdsFor(relation, compareAmounts(left, right));
}

void refuseComparedBoolean(const Value& left, const Value& right) {
    const Value& other = left.isBoolean() ? right : left;
    if (other.isNumber() || other.isString())
        fail(concat(typeError, "'==' and '!=' cannot compare ", mention(left), " with ", mention(right)),
             concat("test a Boolean by itself, as in <if paid> or <if !paid>, and compare ",
                    other.isNumber() ? "a number with a number, as in count != 0"
                                     : R"(text with text, as in answer == "yes")"));
}

} // namespace

void failUndeclared(const Value& variable) {
    throw Undeclared{&variable};
}

Value calculateMixed(Heap& heap, Arithmetic operation, const Value& left, const Value& right) {
    if (operation == Arithmetic::Add) {
        if (left.isString() && right.isString())
            return String::append(heap, left.asString(), right.asString().view());
        if (left.isString() && right.isNumber())
            return String::append(heap, left.asString(), textOfNumber(right).view());
        if (left.isNumber() && right.isString())
            return String::join(heap, textOfNumber(left).view(), right.asString().view());
    }
    if (!left.isNumber() || !right.isNumber())
        failOperands(symbolOf(operation), left, right);
    if (operation >= Arithmetic::Divide && right.asNumber() == 0)
        fail("division by zero");
    return Value::real(calculateReals(operation, left.asNumber(), right.asNumber()));
}

Value negateOther(const Value& operand) {
    if (operand.isDecimal())
        return negateDecimal(operand);
    if (!declared(operand).isReal())
        fail(concat(typeError, "'-' cannot take ", typeIn(operand)));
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
        return compareAsAmounts(heap, Relation::Equal, left, right);
    return declared(left).isIdentical(declared(right));
}

bool compare(Heap& heap, Relation relation, const Value& left, const Value& right) {
    if (relation == Relation::Equal)
        return areEqual(heap, left, right);
    if (isAmount(left) && isAmount(right))
        return compareAsAmounts(heap, relation, left, right);
    if (left.isString() && right.isString() && (isSqlDecimalText(left) || isSqlDecimalText(right))) {
        // Such as a price, and a limit from a form.
        const String& other = (isSqlDecimalText(left) ? right : left).asString();
        heap.budget.spend(other.size());
        if (const std::optional<double> number = parseNumber(other.view()))
            return isSqlDecimalText(left) ? compare(heap, relation, left, Value::real(*number))
                                          : compare(heap, relation, Value::real(*number), right);
    }
    if (left.isString() && right.isString())
        return compareTexts(heap, relation, left.asString().view(), right.asString().view());
    if (left.isString() && right.isNumber())
        return compareTexts(heap, relation, left.asString().view(), textOfNumber(right).view());
    if (left.isNumber() && right.isString())
        return compareTexts(heap, relation, textOfNumber(left).view(), right.asString().view());
    if (left.isBoolean() && right.isBoolean())
        return holds(relation, left.asBoolean(), right.asBoolean());
    static constexpr std::array symbols{"==", "<", "<=", "&gt", "&ge"};
    failOperands(symbols[static_cast<std::size_t>(relation)], left, right);
}

std::optional<bool> compareAcrossTypes(Heap& heap, const Rules& rules, Relation relation, const Value& left,
                                       const Value& right) {
    if (rules.booleanComparisonFails && relation == Relation::Equal && left.isBoolean() != right.isBoolean())
        refuseComparedBoolean(left, right);
    // A session that is shared with an older edition may hold its text for a decimal from SQL, which counts as a
    // number.
    if (!rules.textComparesByValue || !((left.isString() && isAmount(right)) || (right.isString() && isAmount(left))))
        return std::nullopt;
    const auto numberOf = [&](const Value& value) {
        return value.isString() ? parsePlainDecimal(heap, value.asString().view()) : value;
    };
    const Value first = numberOf(left);
    const Value second = numberOf(right);
    if (first.isNumber() && second.isNumber())
        return compareAsAmounts(heap, relation, first, second);
    if (relation == Relation::Equal)
        return false;
    fail(concat(typeError, mention(first.isNumber() ? right : left),
                " is not a plain number, and cannot be ordered against ", mention(first.isNumber() ? left : right)),
         "read it with integer() or decimal(), which give null for text that is no number, and test for that first");
}

void failNotBoolean(const Value& value, TruthUse use) {
    declared(value);
    if (use >= TruthUse::And) {
        const std::string_view symbol = use == TruthUse::And ? "&&" : use == TruthUse::Or ? "||" : "!";
        fail(concat(typeError, "'", symbol, "' needs a Boolean, not ", typeIn(value)));
    }
    const std::string message = concat(typeError, "a condition must be Boolean, not ", typeIn(value));
    if (use == TruthUse::ConditionBeforeGreater)
        fail(concat(message, "; '>' ends the tag, so to compare write &gt or use parentheses"),
             "in edition 3, a blank on each side will do");
    fail(message, "compare it with something, or use isempty() or isnull()");
}

bool isEmpty(Heap& heap, const Value& value) {
    if (value.isString()) {
        const std::string_view text = value.asString().view();
        const std::size_t content = trimUnicodeSpace(text).size();
        heap.budget.spendOnBytes(text.size() - content);
        return content == 0;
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
        return concat("the ", value.typeName(), " ", textOfNumber(value).view().substr(0, longestWholePart));
    if (value.isBoolean())
        return value.asBoolean() ? "true" : "false";
    return value.isObject() ? "an object" : "null";
}

std::string adviceForInteger(const Value& value) {
    return value.isReal() || value.isDecimal()
               ? "div(a, b) divides to an integer, and round(), floor() and ceil() give one"
               : "";
}

} // namespace heitml
