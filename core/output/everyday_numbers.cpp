#include "output/everyday_numbers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <limits>

namespace heitml {
namespace {

constexpr auto powersOfTen = std::to_array<double>({1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6});
constexpr std::size_t mostDecimals = powersOfTen.size() - 1;
/// With the most decimals, that makes the 15 digits which a real always holds.
constexpr double tooLarge = 1e9;
/// Below this, a real without a format has an exponent.
constexpr double smallestPlain = 1e-4;

/// A number's digits without its point, and how many of them stand after that.
struct FixedPoint {
    std::uint64_t digits;
    std::size_t decimals;
    bool isNegative;
};

void append(Sink& sink, FixedPoint number, const Format& format) {
    std::array<char, 24> buffer{};
    char* const end = buffer.data() + buffer.size();
    char* start = end;
    const auto writeDigit = [&] {
        *--start = static_cast<char>('0' + number.digits % 10);
        number.digits /= 10;
    };
    for (std::size_t count = 0; count < number.decimals; ++count)
        writeDigit();
    if (number.decimals > 0)
        *--start = '.';
    do
        writeDigit();
    while (number.digits > 0);

    const std::string_view digits(start, end);
    const bool hasSign = number.isNegative || format.showsPlus;
    const std::size_t length = digits.size() + (hasSign ? 1 : 0);
    const std::size_t missing = std::max(format.width, length) - length;
    sink.budget().spendOnBytes(length + missing);
    char* target = sink.reserve(length + missing);
    if (!format.alignsLeft && !format.padsWithZeros)
        target = std::fill_n(target, missing, ' ');
    if (hasSign)
        *target++ = number.isNegative ? '-' : '+';
    if (!format.alignsLeft && format.padsWithZeros)
        target = std::fill_n(target, missing, '0');
    target = copyBytes(target, digits);
    sink.commit(format.alignsLeft ? std::fill_n(target, missing, ' ') : target);
}

} // namespace

bool appendEverydayInteger(Sink& sink, std::int32_t number, const Format& format) {
    if (format.letter == 'f')
        return appendEverydayReal(sink, number, format);
    if ((format.letter != 'i' && format.letter != '\0') || format.precision)
        return false;
    append(sink, {static_cast<std::uint64_t>(std::abs(std::int64_t{number})), 0, number < 0}, format);
    return true;
}

bool appendEverydayReal(Sink& sink, double number, const Format& format) {
    const double size = std::fabs(number);
    const std::size_t decimals = format.precision.value_or(mostDecimals);
    if ((format.letter != 'f' && format.letter != '\0') || decimals > mostDecimals || !(size < tooLarge))
        return false;
    const double scaled = size * powersOfTen[decimals];
    const auto below = static_cast<std::int64_t>(scaled);
    const double pastHalf = scaled - static_cast<double>(below) - 0.5;
    // So near the middle, the product's own rounding may have picked the side.
    if (std::fabs(pastHalf) <= scaled * std::numeric_limits<double>::epsilon())
        return false;
    const std::int64_t nearest = below + (pastHalf > 0 ? 1 : 0);
    FixedPoint decimal{static_cast<std::uint64_t>(nearest), decimals, std::signbit(number)};
    if (format.letter == '\0' && !format.precision) {
        if (size < smallestPlain || static_cast<double>(nearest) / powersOfTen[decimals] != size)
            return false;
        for (; decimal.decimals > 1 && decimal.digits % 10 == 0; --decimal.decimals)
            decimal.digits /= 10;
    }
    append(sink, decimal, format);
    return true;
}

} // namespace heitml
