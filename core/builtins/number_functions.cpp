#include "builtins/arguments.hpp"
#include "builtins/groups.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "support/digest.hpp"

#include <array>
#include <charconv>
#include <cmath>
#include <cstring>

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

/// Past 32 bits it stays a real, which prints and binds as an integer.
Value whole(const Call& call, double number) {
    constexpr double largest = 1e18;
    return std::fabs(number) < largest ? Value::wholeNumber(static_cast<std::int64_t>(number)) : finite(call, number);
}

Value absolute(Call& call) {
    const double size = std::fabs(call.number(0));
    return call[0].isInteger() ? whole(call, size) : Value::real(size);
}

/// Halves go away from zero, judged on the digits that the number prints with: 1.005 is a little less as a real.
double roundToDigits(double number, int digits) {
    constexpr int significantDigits = 15;
    const double scale = std::pow(10.0, std::abs(digits));
    double scaled = digits >= 0 ? number * scale : number / scale;
    if (!(std::fabs(scaled) < 1e15))
        return number;
    std::array<char, 32> text{};
    std::from_chars(text.data(),
                    std::to_chars(text.begin(), text.end(), scaled, std::chars_format::general, significantDigits).ptr,
                    scaled);
    const double rounded = std::round(scaled);
    return rounded == 0 ? 0 : digits >= 0 ? rounded / scale : rounded * scale;
}

Value roundNumber(Call& call) {
    const double number = call.number(0);
    return call.has(1) ? Value::real(roundToDigits(number, std::clamp(call.integer(1), -400, 400)))
                       : whole(call, std::round(number));
}

template <Relation relation>
Value extreme(Call& call) {
    const Value* best = nullptr;
    const auto consider = [&](const Value& value) {
        if (!value.isNumber())
            call.fail(concat("every value must be a number, not ", mention(value)));
        call.heap.budget.spend(1);
        if (best == nullptr || holds(relation, value.asNumber(), best->asNumber()))
            best = &value;
    };
    if (call[0].isObject() && call[1].isUndefined()) {
        std::ranges::for_each(call.object(0).values(), consider);
    } else {
        for (std::size_t index = 0; index < 2 && !call[index].isUndefined(); ++index) {
            if (!call[index].isNumber())
                call.reject(index, "a number");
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
    const std::uint64_t bits = call.machine.host.state<RandomNumbers>().next();
    if (call[0].isUndefined())
        return Value::real(static_cast<double>(bits >> 11U) * 0x1p-53);
    if (call.integer(0) < 1)
        call.reject(0, "1 or more");
    return Value::integer(static_cast<std::int32_t>(bits % static_cast<std::uint64_t>(call.integer(0))));
}

constexpr auto functions = std::to_array<Builtin>({
    {"abs", "x", absolute},
    {"min", "a, b?, ...", extreme<Relation::Less>},
    {"max", "a, b?, ...", extreme<Relation::Greater>},
    {"sqrt", "x", apply<std::sqrt>},
    {"pow", "x, y", applyToTwo<std::pow>},
    {"exp", "x", apply<std::exp>},
    {"log", "x", apply<std::log>},
    {"sin", "x", apply<std::sin>},
    {"cos", "x", apply<std::cos>},
    {"tan", "x", apply<std::tan>},
    {"atan2", "y, x", applyToTwo<std::atan2>},
    {"floor", "x", [](Call& call) { return whole(call, std::floor(call.number(0))); }},
    {"ceil", "x", [](Call& call) { return whole(call, std::ceil(call.number(0))); }},
    {"round", "x, digits?", roundNumber},
    {"random", "n?", randomNumber},
});

} // namespace

BuiltinTable numberFunctions() {
    return functions;
}

} // namespace heitml
