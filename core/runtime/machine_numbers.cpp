// Arithmetic and counting beyond the dispatch loop's fast paths, and the warnings about numbers.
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
         "convert it with real() to add them, or add them in SQL");
}

} // namespace

void Machine::calculate(Value& target, Arithmetic operation, const Value& left, const Value& right) {
    if (left.isInteger() && right.isInteger()) {
        target = calculateWhole(operation, left.asInteger(), right.asInteger());
        return;
    }
    if (operation == Arithmetic::Add && (left.isString() || right.isString()) && !frame_->function->isLibrary) {
        const bool isAssigning = frame_->waiting->flag;
        if (isAmount(left) && isAmount(right))
            objectToJoinedAmounts(*this, isAssigning ? "+=" : "+", left, right);
        else if (isAssigning && left.isNumber())
            warnIfDigitsAreJoined(*this, "+=", left, right);
    }
    target = calculateMixed(heap, operation, left, right);
}

void Machine::calculateWithNumber(Value& target, Arithmetic operation, const Value& left, std::int32_t right) {
    const Value number = Value::integer(right);
    frame_->waiting->flag ? calculate(target, operation, number, left) : calculate(target, operation, left, number);
}

Value Machine::calculateWhole(Arithmetic operation, std::int64_t left, std::int64_t right) {
    if (operation >= Arithmetic::Divide && right == 0)
        fail("division by zero");
    std::int64_t result = 0;
    if (!calculateIntegers(operation, left, right, result))
        failOverflow(operation, left, right);
    if (heap.rules.wideIntegers)
        return makeInteger64(heap, result);
    const auto wrapped = static_cast<std::int32_t>(result);
    if (wrapped != result && !hasWrapped_)
        warnOfWrap(operation, left, right, wrapped);
    return Value::integer(wrapped);
}

Value Machine::negate(const Value& operand) {
    return operand.isInteger() ? calculateWhole(Arithmetic::Subtract, 0, operand.asInteger()) : negateReal(operand);
}

[[gnu::noinline]] void Machine::warnOfWrap(Arithmetic operation, std::int64_t left, std::int64_t right,
                                           std::int32_t result) {
    hasWrapped_ = true;
    host.warn(concat("integer overflow: ", left, " ", symbolOf(operation), " ", right,
                     " does not fit 32 bits, and wraps to ", result,
                     "; set 'edition = 2' for integers of 64 bits, or calculate with real()"));
}

bool Machine::test(Relation relation, const Value& left, const Value& right) {
    if (relation != Relation::Equal) {
        const bool outcome = compare(heap, relation, left, right);
        if (left.isString() != right.isString() && !isDecimal(left) && !isDecimal(right) &&
            !frame_->function->isLibrary)
            warnIfNumbersDisagree(*this, relation, left, right, outcome);
        return outcome;
    }
    if (isDebugging || isDecimal(left) || isDecimal(right))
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
    const bool isSame = isDecimal(text) ? std::is_eq(compareAmounts(text, number))
                                        : digits == textOfNumber(number).view() ||
                                              (number.isPlainReal() && parseNumber(digits) == number.asReal());
    if (!isSame || std::ranges::count(doubtedComparisons_, frame_->waiting) > 0)
        return;
    doubtedComparisons_.push_back(frame_->waiting);
    host.warn(concat(mention(left), " and ", mention(right),
                     " are not equal for '==' and '!=', only because their types differ; convert one with ",
                     number.isInteger() && !isDecimal(text) ? "integer()" : "real()", " or string()"));
}

/// Whether there is a first round.
bool Machine::startLoop(const Value* loop) {
    for (const Value& bound : std::span(loop, 3))
        if (!bound.isInteger())
            fail(concat("<for>: the start, to= and step= must be integers, not ", mention(bound)));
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
