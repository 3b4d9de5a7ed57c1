#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "output/decimal_digits.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/digest.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <optional>
#include <string>

namespace heitml {
namespace {

Value finite(const Call& call, double result) {
    if (std::isnan(result))
        call.reject(0, "a number for which the function is defined");
    if (!std::isfinite(result))
        call.fail("the result is infinite, or too large for a real");
    return Value::real(result);
}

template <double (*function)(double)>
Value apply(Call& call) {
    return finite(call, function(call.number(0)));
}

template <double (*function)(double, double)>
Value applyToTwo(Call& call) {
    const double first = call.number(0);
    return finite(call, function(first, call.number(1)));
}

/// Of a decimal without places. One that is too large for the edition's integers stays as it is.
Value integerIfItFits(Heap& heap, const Value& decimal) {
    const std::optional<std::int64_t> whole = parseInteger(textOfNumber(decimal).view());
    Value integer = whole ? makeInteger(heap, *whole) : Value();
    return integer.isInteger() ? integer : decimal;
}

/// A result that is too large for the edition's integers stays a real, or a decimal.
template <double (*function)(double), Rounding rounding>
Value toWhole(Call& call) {
    if (call[0].isDecimal())
        return integerIfItFits(call.heap, roundDecimal(call[0], 0, rounding));
    if (call[0].isInteger() || isLongWholeNumber(call[0]))
        return call[0];
    const double number = function(call.number(0));
    const std::optional<std::int64_t> whole = truncateToInteger(number);
    Value integer = whole ? makeInteger(call.heap, *whole) : Value();
    return integer.isInteger() ? integer : finite(call, number);
}

/// Reals count as they print, so that div(0.3, 0.1) is 3.
Value wholeQuotient(Call& call) {
    for (std::size_t index = 0; index < 2; ++index)
        if (!call[index].isNumber())
            call.reject(index, "a number");
    if (call[0].isInteger() && call[1].isInteger()) {
        std::int64_t quotient = 0;
        if (call[1].asInteger() == 0)
            call.fail("division by zero");
        if (!calculateIntegers(Arithmetic::Divide, call[0].asInteger(), call[1].asInteger(), quotient))
            call.fail("integer overflow: the result does not fit 64 bits");
        return makeInteger(call.heap, quotient);
    }
    Value quotient =
        integerIfItFits(call.heap, blamingFunction(call, [&] { return divideToWhole(call.heap, call[0], call[1]); }));
    return quotient.isInteger() || call[0].isDecimal() || call[1].isDecimal() ? quotient
                                                                              : finite(call, quotient.asNumber());
}

Value absolute(Call& call) {
    if (call[0].isDecimal())
        return isNegativeDecimal(call[0]) ? negateDecimal(call[0]) : call[0];
    if (call[0].isExactReal())
        return std::signbit(call[0].asReal()) ? makeExactReal(call.heap, call[0].asExactReal().text().substr(1))
                                              : call[0];
    if (!call[0].isInteger())
        return Value::real(std::fabs(call.number(0)));
    if (call[0].asInteger() == std::numeric_limits<std::int64_t>::min())
        call.fail("integer overflow: the result does not fit 64 bits");
    return makeInteger(call.heap, std::abs(call[0].asInteger()));
}

/// Halves go away from zero, judged on the digits that the number prints with: 170 * 0.35 is a little less than 59.5.
double roundAsPrinted(double number) {
    constexpr int significantDigits = 15;
    /// From here on, none of those digits stands after the point.
    constexpr double withoutDecimals = 1e14;
    const double rounded = std::round(number);
    const double size = std::fabs(number);
    const bool isNearHalf = 0.5 - std::fabs(number - rounded) <= size / withoutDecimals;
    if (!isNearHalf || size >= withoutDecimals)
        return rounded;
    std::array<char, 32> text{};
    std::from_chars(text.data(),
                    std::to_chars(text.begin(), text.end(), number, std::chars_format::general, significantDigits).ptr,
                    number);
    return std::round(number);
}

double roundToDigits(double number, int digits) {
    const double scale = std::pow(10.0, std::abs(digits));
    const double scaled = digits >= 0 ? number * scale : number / scale;
    if (digits != 0 && !(std::fabs(scaled) < 1e15))
        return number;
    const double rounded = roundAsPrinted(scaled);
    return rounded == 0 ? 0 : digits >= 0 ? rounded / scale : rounded * scale;
}

constexpr int mostDigits = 400;

Value roundNumber(Call& call) {
    if (!call.has(1))
        return toWhole<roundAsPrinted, Rounding::HalfAwayFromZero>(call);
    const double number = call.number(0);
    const auto digits = static_cast<int>(std::clamp<std::int64_t>(call.integer64(1), -mostDigits, mostDigits));
    if (call[0].isDecimal())
        return roundDecimal(call[0], digits);
    // The result is a real, which must not round off digits that were to stay.
    if (digits >= 0 && isLongWholeNumber(call[0]) && std::fabs(number) >= static_cast<double>(largestExact))
        return makeExactReal(call.heap, textOfNumber(call[0]).view());
    const double rounded = roundToDigits(number, digits);
    return std::isfinite(number) ? finite(call, rounded) : Value::real(rounded);
}

/// Integers, decimals and strings never pass through a real.
DecimalDigits decimalArgument(const Call& call, int digits) {
    if (call[0].isInteger() || call[0].isDecimal())
        return DecimalDigits::parse(textOfNumber(call[0]).view()).value_or(DecimalDigits());
    const std::string_view written = call[0].isString()      ? trimUnicodeSpace(scannedArgument(call, 0))
                                     : call[0].isExactReal() ? call[0].asExactReal().text()
                                                             : "";
    if (std::optional<DecimalDigits> exact =
            written.size() <= std::size_t{2} * mostDigits ? DecimalDigits::parse(written) : std::nullopt)
        return std::move(*exact);
    const std::optional<double> number = call[0].isReal() ? call[0].asReal() : parseNumber(written);
    if (!number || !std::isfinite(*number))
        call.reject(0, "a finite number, or a string that holds one");
    std::array<char, longestWholePart + mostDigits> text{};
    char* const end =
        std::to_chars(text.begin(), text.end(), roundToDigits(*number, digits), std::chars_format::fixed).ptr;
    return DecimalDigits::parse({text.data(), end}).value_or(DecimalDigits());
}

Value formatNumber(Call& call) {
    constexpr std::size_t groupSize = 3;
    const int digits = call.integer(1);
    if (digits < -mostDigits || digits > mostDigits)
        call.reject(1, concat("from ", -mostDigits, " to ", mostDigits));
    const std::string_view point = call.has(2) ? scannedArgument(call, 2) : ".";
    const std::string_view separator = call.has(3) ? scannedArgument(call, 3) : "";
    DecimalDigits number = decimalArgument(call, digits);
    number.round(digits);
    Sink text(call.heap.budget, Language::Plain);
    text.append(number.isNegative ? "-" : "");
    for (std::string_view rest = number.whole; !rest.empty();) {
        const std::size_t size = (rest.size() - 1) % groupSize + 1;
        text.append(rest.substr(0, size));
        rest.remove_prefix(size);
        text.append(rest.empty() ? "" : separator);
    }
    text.append(number.fraction.empty() ? "" : point);
    text.append(number.fraction);
    return makeString(call.heap, text.view());
}

std::string adviceForText(const Value& value) {
    return value.isString() ? "integer(), decimal() and real() read a number from a string" : "";
}

template <Relation relation>
Value extreme(Call& call) {
    const Value* best = nullptr;
    const auto consider = [&](const Value& value) {
        if (!value.isNumber())
            call.fail(concat("every value must be a number, not ", mention(value)), adviceForText(value));
        call.heap.budget.spend(1);
        if (best == nullptr || compare(call.heap, relation, value, *best))
            best = &value;
    };
    if (call[0].isObject() && call[1].isUndefined()) {
        std::ranges::for_each(call.object(0).values(), consider);
    } else {
        for (std::size_t index = 0; index < 2 && !call[index].isUndefined(); ++index) {
            if (!call[index].isNumber())
                call.fail(
                    concat("parameter '", index == 0 ? "a" : "b", "' must be a number, not ", mention(call[index])),
                    adviceForText(call[index]));
            consider(call[index]);
        }
        if (call.hasExtras())
            std::ranges::for_each(unnamedExtras(call), consider);
    }
    if (best == nullptr)
        call.reject(0, "a number, or an object with at least one field");
    return *best;
}

/// SplitMix64, seeded for each request. It is not for secrets.
class RandomNumbers final : public Part {
public:
    RandomNumbers() { std::memcpy(&state_, randomBytes(sizeof state_).data(), sizeof state_); }

    std::uint64_t next() {
        std::uint64_t bits = state_ += 0x9E3779B97F4A7C15;
        bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ bits >> 27U) * 0x94D049BB133111EB;
        return bits ^ bits >> 31U;
    }

private:
    std::uint64_t state_ = 0;
};

Value randomNumber(Call& call) {
    auto& numbers = call.machine.host.state<RandomNumbers>();
    std::uint64_t bits = numbers.next();
    if (call[0].isUndefined())
        return Value::real(static_cast<double>(bits >> 11U) * 0x1p-53);
    if (call.integer64(0) < 1)
        call.reject(0, "1 or more");
    // Bits below this remainder would favour the small results.
    const auto count = static_cast<std::uint64_t>(call.integer64(0));
    while (bits < (0 - count) % count)
        bits = numbers.next();
    return makeInteger(call.heap, static_cast<std::int64_t>(bits % count));
}

constexpr auto numberTable = std::to_array<Builtin>({
    {"abs", "x", absolute},
    {"min", "a, b?, ...", extreme<Relation::Less>},
    {"max", "a, b?, ...", extreme<Relation::Greater>},
    {"div", "a, b", wholeQuotient},
    {"sqrt", "x", apply<std::sqrt>},
    {"pow", "x, y", applyToTwo<std::pow>},
    {"exp", "x", apply<std::exp>},
    {"log", "x", apply<std::log>},
    {"sin", "x", apply<std::sin>},
    {"cos", "x", apply<std::cos>},
    {"tan", "x", apply<std::tan>},
    {"atan2", "y, x", applyToTwo<std::atan2>},
    {"floor", "x", toWhole<std::floor, Rounding::Down>},
    {"ceil", "x", toWhole<std::ceil, Rounding::Up>},
    {"round", "x, digits?", roundNumber},
    {"formatnumber", "x, digits, decimal?, thousands?", formatNumber},
    {"random", "n?", randomNumber},
});

} // namespace

BuiltinTable numberFunctions() {
    return numberTable;
}

} // namespace heitml
