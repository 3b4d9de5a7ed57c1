// Arithmetic and counting beyond the dispatch loop's fast paths, and the warnings about numbers.
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "runtime/string.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

namespace heitml {
namespace {

[[noreturn]] void failOverflow(Arithmetic operation, std::int64_t left, std::int64_t right) {
    fail(concat("integer overflow: ", left, " ", symbolOf(operation), " ", right, " does not fit 64 bits"),
         "calculate with real() if about 15 digits are enough");
}

/// A loop's registers are its counter, end and step.
bool isInRange(const Value* loop, std::int64_t counter) {
    return loop[2].asInteger() > 0 ? counter <= loop[1].asInteger() : counter >= loop[1].asInteger();
}

struct OrderWarning final : Part {
    bool isGiven = false;
};

/// A string and a number are ordered as text, by which the field "9" of a form is more than 1000.
void warnIfNumbersDisagree(Machine& machine, Relation relation, const Value& left, const Value& right, bool outcome) {
    const auto numberIn = [](const Value& value) -> std::optional<double> {
        if (!value.isString())
            return value.asNumber();
        return value.asString().size() <= longestWholePart ? parseNumber(value.asString().view()) : std::nullopt;
    };
    const std::optional<double> first = numberIn(left);
    const std::optional<double> second = numberIn(right);
    if (!first || !second || holds(relation, *first, *second) == outcome ||
        std::exchange(machine.host.state<OrderWarning>().isGiven, true))
        return;
    machine.host.warn(concat(mention(left), " and ", mention(right),
                             " are compared as text, which gives another answer than their numbers would; convert the "
                             "string with real() or integer()"));
}

struct JoinWarning final : Part {
    bool isGiven = false;
};

/// A total that starts as 0 and gets "19.99" becomes the string "019.99".
void warnIfDigitsAreJoined(Machine& machine, std::string_view symbol, const Value& left, const Value& right) {
    const auto readsAsNumber = [](const Value& value) {
        return value.isNumber() ||
               (value.asString().size() <= longestWholePart && parseNumber(value.asString().view()));
    };
    if (!readsAsNumber(right) || std::exchange(machine.host.state<JoinWarning>().isGiven, true))
        return;
    machine.host.warn(concat("'", symbol, "' joins ", mention(left), " and ", mention(right),
                             " as text; to add them, convert the string with real() or integer()"));
}

/// Nobody means to join two amounts, so only edition 1 still does.
void objectToJoinedAmounts(Machine& machine, std::string_view symbol, const Value& left, const Value& right) {
    if (!machine.rules().joiningDecimalsFails)
        return warnIfDigitsAreJoined(machine, symbol, left, right);
    fail(concat("'", symbol, "' would join ", mention(left), " and ", mention(right),
                " as text, since a decimal from a database is a string"),
         "convert it with decimal() or real() to add them, or add them in SQL");
}

[[noreturn]] void failJoin(std::string_view symbol, const Value& left, const Value& right) {
    fail(concat("'", symbol, "' cannot tell whether to add or to join ", mention(left), " and ", mention(right)),
         "to add, read the text with integer() or decimal(); to join, make text of the number with string()");
}

} // namespace

void Machine::calculate(Value& target, Arithmetic operation, const Value& left, const Value& right) {
    // Wide integers are the commonest case here, and only their division has more than one rule.
    if (left.isInteger() && right.isInteger() && operation != Arithmetic::Divide) {
        target = calculateWhole(operation, left.asInteger(), right.asInteger());
        return;
    }
    if (left.isNumber() && right.isNumber())
        return calculateNumbers(target, operation, left, right);
    calculateAny(target, operation, left, right, frame_->waiting->operands.number != 0);
}

void Machine::calculateWithNumber(Value& target, Arithmetic operation, const Value& left, std::int32_t right) {
    const Value number = Value::integer(right);
    if (left.isInteger() && operation != Arithmetic::Divide)
        target = calculateWhole(operation, left.asInteger(), right);
    else if (left.isNumber())
        calculateNumbers(target, operation, left, number);
    else if (operation == Arithmetic::Multiply && frame_->waiting->flag)
        calculateAny(target, operation, number, left, false);
    else
        calculateAny(target, operation, left, number, false);
}

/// For operands that are not both numbers.
void Machine::calculateAny(Value& target, Arithmetic operation, const Value& left, const Value& right,
                           bool isAssigning) {
    if (operation == Arithmetic::Add && (left.isString() || right.isString()) && !frame_->function->isLibrary) {
        const std::string_view symbol = isAssigning ? "+=" : "+";
        if (frame_->waiting->flag && (left.isNumber() || right.isNumber()))
            failJoin(symbol, left, right);
        if (isAmount(left) && isAmount(right))
            objectToJoinedAmounts(*this, symbol, left, right);
        else if (isAssigning && left.isNumber() && !rules().joiningNeedsConstant)
            warnIfDigitsAreJoined(*this, symbol, left, right);
    }
    target = calculateMixed(heap, operation, left, right);
}

void Machine::calculateNumbers(Value& target, Arithmetic operation, const Value& left, const Value& right) {
    if (left.isDecimal() || right.isDecimal())
        return calculateDecimals(heap, target, operation, left, right);
    const auto leavesRemainder = [&] {
        const std::int64_t divisor = right.asInteger();
        return divisor != 0 && divisor != -1 && left.asInteger() % divisor != 0;
    };
    if (left.isInteger() && right.isInteger() &&
        !(operation == Arithmetic::Divide && rules().exactDivision && leavesRemainder()))
        target = calculateWhole(operation, left.asInteger(), right.asInteger());
    else
        target = calculateMixed(heap, operation, left, right);
}

Value Machine::calculateWhole(Arithmetic operation, std::int64_t left, std::int64_t right) {
    if (operation >= Arithmetic::Divide && right == 0)
        fail("division by zero");
    std::int64_t result = 0;
    if (!calculateIntegers(operation, left, right, result))
        failOverflow(operation, left, right);
    // Where the page has wide integers, all code has, which saves a look at whose code this is.
    if (heap.rules.wideIntegerValues || rules().wideIntegers)
        return makeInteger64(heap, result);
    const auto wrapped = static_cast<std::int32_t>(result);
    if (wrapped != result && !hasWrapped_)
        warnOfWrap(operation, left, right, wrapped);
    return Value::integer(wrapped);
}

Value Machine::negate(const Value& operand) {
    return operand.isInteger() ? calculateWhole(Arithmetic::Subtract, 0, operand.asInteger()) : negateOther(operand);
}

[[gnu::noinline]] void Machine::warnOfWrap(Arithmetic operation, std::int64_t left, std::int64_t right,
                                           std::int32_t result) {
    hasWrapped_ = true;
    host.warn(concat("integer overflow: ", left, " ", symbolOf(operation), " ", right,
                     " does not fit 32 bits, and wraps to ", result,
                     "; set 'edition = 2' for integers of 64 bits, or calculate with real()"));
}

bool Machine::test(Relation relation, const Value& left, const Value& right) {
    if (isStringOfKind(left, StringKind::Plain) && isStringOfKind(right, StringKind::Plain))
        return relation == Relation::Equal ? areEqual(heap, left, right) : compare(heap, relation, left, right);
    if (left.isString() || right.isString() || left.isBoolean() != right.isBoolean())
        if (const std::optional<bool> outcome = compareAcrossTypes(heap, rules(), relation, left, right))
            return *outcome;
    if (relation != Relation::Equal) {
        const bool outcome = compare(heap, relation, left, right);
        if (left.isString() != right.isString() && !isSqlDecimalText(left) && !isSqlDecimalText(right) &&
            !frame_->function->isLibrary)
            warnIfNumbersDisagree(*this, relation, left, right, outcome);
        return outcome;
    }
    if (isDebugging || isSqlDecimalText(left) || isSqlDecimalText(right))
        warnIfOnlyTypesDiffer(left, right);
    return areEqual(heap, left, right);
}

bool Machine::testWithNumber(Relation relation, const Value& left, std::int32_t right) {
    return test(relation, left, Value::integer(right));
}

void Machine::warnIfOnlyTypesDiffer(const Value& left, const Value& right) {
    constexpr std::size_t mostWarnings = 20;
    const Value& text = left.isString() ? left : right;
    const Value& number = left.isString() ? right : left;
    if (!text.isString() || !number.isNumber() || frame_->function->isLibrary ||
        doubtedComparisons_.size() == mostWarnings || text.asString().size() > longestWholePart)
        return;
    const std::string_view digits = text.asString().view();
    const bool isSame = isSqlDecimalText(text) ? std::is_eq(compareAmounts(text, number))
                                               : digits == textOfNumber(number).view() ||
                                                     (number.isPlainReal() && parseNumber(digits) == number.asReal());
    if (!isSame || std::ranges::count(doubtedComparisons_, frame_->waiting) > 0)
        return;
    doubtedComparisons_.push_back(frame_->waiting);
    host.warn(concat(mention(left), " and ", mention(right),
                     " are not equal for '==' and '!=', only because their types differ; convert one with ",
                     number.isDecimal()                              ? "decimal()"
                     : number.isInteger() && !isSqlDecimalText(text) ? "integer()"
                                                                     : "real()",
                     " or string()"));
}

/// Whether there is a first round.
bool Machine::startLoop(const Value* loop) {
    for (const Value& bound : std::span(loop, 3))
        if (!bound.isInteger())
            fail(concat("<for>: the start, to= and step= must be integers, not ", mention(bound)),
                 adviceForInteger(bound));
    if (loop[2].asInteger() == 0)
        fail("<for>: the step cannot be 0");
    return isInRange(loop, loop[0].asInteger());
}

/// Nothing after the last round.
std::optional<std::int64_t> Machine::nextCounter(const Value* loop) {
    std::int64_t next = 0;
    const bool fits = calculateIntegers(Arithmetic::Add, loop[0].asInteger(), loop[2].asInteger(), next);
    return fits && isInRange(loop, next) ? std::optional(next) : std::nullopt;
}

/// Whether there is another round.
bool Machine::stepLoop(Value* loop) {
    const std::optional<std::int64_t> next = nextCounter(loop);
    if (next)
        loop[0] = makeInteger64(heap, *next);
    return next.has_value();
}

} // namespace heitml
