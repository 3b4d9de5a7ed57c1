#include "support/decimal.hpp"

#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"

// The header needs wchar_t's. Its defaults are those of the archive libbidgcc000: values, and no global state.
#include <cwchar>

#include <bid_conf.h>
#include <bid_functions.h>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace heitml {
namespace {

using Coefficient = unsigned __int128;

constexpr int mostSmallDigits = 18;
constexpr auto wholePowersOfTen = [] {
    std::array<std::int64_t, mostSmallDigits + 1> powers{1};
    for (std::size_t index = 1; index < powers.size(); ++index)
        powers[index] = 10 * powers[index - 1];
    return powers;
}();

std::int64_t tenToThe(int power) {
    return wholePowersOfTen[static_cast<std::size_t>(power)];
}

/// False if the result does not fit.
bool appendZeros(std::int64_t& coefficient, int count) {
    return count <= mostSmallDigits && !__builtin_mul_overflow(coefficient, tenToThe(count), &coefficient);
}

std::string_view takeDigits(std::string_view& text) {
    const std::string_view digits(text.begin(), std::ranges::find_if_not(text, isDigit));
    text.remove_prefix(digits.size());
    return digits;
}

/// Whether it is a minus.
bool takeSign(std::string_view& text) {
    const bool isMinus = text.starts_with('-');
    text.remove_prefix(isMinus || text.starts_with('+') ? 1 : 0);
    return isMinus;
}

} // namespace

/// What needs a number's encoding.
struct DecimalParts {
    static constexpr int furthestExponent = Decimal::bias;
    /// The library's infinity, with a coefficient that is not small.
    static constexpr Decimal::Words outOfRange{~std::uint64_t{0}, std::uint64_t{0x78} << 56U};

    static bool isInRange(std::int64_t exponent) {
        return exponent >= -Decimal::bias && exponent <= Decimal::largestExponent;
    }

    /// Gives both small coefficients for the lower of the two exponents. False if they are not small then.
    [[gnu::always_inline]] static bool align(Decimal left, Decimal right, std::int64_t& first, std::int64_t& second) {
        if (!left.isSmall() || !right.isSmall())
            return false;
        first = left.smallCoefficient();
        second = right.smallCoefficient();
        const int distance = left.exponent() - right.exponent();
        return distance == 0 || appendZeros(distance > 0 ? first : second, std::abs(distance));
    }

    template <class Operation>
    [[gnu::noinline]] static Decimal calculate(Decimal left, Decimal right, Operation operation) {
        const auto encoded = [](Decimal number) {
            BID_UINT128 words{};
            words.w[BID_LOW_128W] = number.low_;
            words.w[BID_HIGH_128W] = number.high_;
            return words;
        };
        _IDEC_flags flags = 0;
        const BID_UINT128 words = operation(encoded(left), encoded(right), &flags);
        if (!isInRange(left.exponent()) || !isInRange(right.exponent()) ||
            (flags & (BID_OVERFLOW_EXCEPTION | BID_UNDERFLOW_EXCEPTION | BID_INVALID_EXCEPTION)) != 0)
            fail(
                "the calculation passes the range of a decimal, which is about 6,000 digits on each side of the point");
        const Decimal result(Decimal::Words{words.w[BID_LOW_128W], words.w[BID_HIGH_128W]});
        return result.isZero() ? Decimal(0, result.exponent()) : result;
    }

    static Decimal divide(Decimal left, Decimal right, _IDEC_round rounding) {
        if (right.isZero())
            fail("division by zero");
        return calculate(left, right, [rounding](BID_UINT128 first, BID_UINT128 second, _IDEC_flags* flags) {
            return bid128_div(first, second, rounding, flags);
        });
    }
};

std::optional<NumberSpelling> NumberSpelling::read(std::string_view text) {
    NumberSpelling spelling;
    spelling.isNegative = takeSign(text);
    spelling.whole = takeDigits(text);
    if (text.starts_with('.')) {
        text.remove_prefix(1);
        spelling.fraction = takeDigits(text);
    }
    if (spelling.whole.empty() && spelling.fraction.empty())
        return std::nullopt;
    if (text.starts_with('e') || text.starts_with('E')) {
        text.remove_prefix(1);
        const bool isNegative = takeSign(text);
        const std::optional<std::int64_t> size = parseInteger(takeDigits(text));
        if (!size || *size > DecimalParts::furthestExponent)
            return std::nullopt;
        spelling.exponent = static_cast<int>(isNegative ? -*size : *size);
    }
    return text.empty() ? std::optional(spelling) : std::nullopt;
}

std::string NumberSpelling::plain() const {
    const std::int64_t shift = exponent.value_or(0) - static_cast<std::int64_t>(fraction.size());
    const auto places = static_cast<std::size_t>(std::max<std::int64_t>(-shift, 0));
    std::string digits = concat(whole, fraction);
    digits.append(static_cast<std::size_t>(std::max<std::int64_t>(shift, 0)), '0');
    digits.erase(0, digits.find_first_not_of('0'));
    const std::string_view sign = isNegative && !digits.empty() ? "-" : "";
    digits.insert(0, std::max(places + 1, digits.size()) - digits.size(), '0');
    if (places > 0)
        digits.insert(digits.size() - places, 1, '.');
    return digits.insert(0, sign);
}

Decimal Decimal::nearest(const NumberSpelling& spelling, bool& isExact) {
    // The least coefficient that has all 34 digits.
    constexpr Coefficient full = Coefficient{wholePowersOfTen[18]} * wholePowersOfTen[15];
    Coefficient coefficient = 0;
    std::int64_t droppedCount = 0;
    char firstDropped = '0';
    bool hasMoreDropped = false;
    for (const std::string_view digits : {spelling.whole, spelling.fraction}) {
        for (const char digit : digits) {
            if (coefficient < full)
                coefficient = 10 * coefficient + static_cast<unsigned>(digit - '0');
            else if (droppedCount++ == 0)
                firstDropped = digit;
            else
                hasMoreDropped = hasMoreDropped || digit != '0';
        }
    }
    std::int64_t exponent =
        spelling.exponent.value_or(0) - static_cast<std::int64_t>(spelling.fraction.size()) + droppedCount;
    if (firstDropped > '5' || (firstDropped == '5' && (hasMoreDropped || coefficient % 2 != 0)))
        ++coefficient;
    if (coefficient == 10 * full) {
        coefficient = full;
        ++exponent;
    }
    isExact = droppedCount == 0 && DecimalParts::isInRange(exponent);
    if (!DecimalParts::isInRange(exponent))
        return Decimal(DecimalParts::outOfRange);
    const Decimal size(
        Words{static_cast<std::uint64_t>(coefficient),
              static_cast<std::uint64_t>(coefficient >> 64U) | Decimal(0, static_cast<int>(exponent)).high_});
    return spelling.isNegative ? -size : size;
}

Decimal operator+(Decimal left, Decimal right) {
    if (std::int64_t first = 0, second = 0;
        DecimalParts::align(left, right, first, second) && !__builtin_add_overflow(first, second, &first))
        return Decimal(first, std::min(left.exponent(), right.exponent()));
    return DecimalParts::calculate(left, right, [](BID_UINT128 first, BID_UINT128 second, _IDEC_flags* flags) {
        return bid128_add(first, second, BID_ROUNDING_TO_NEAREST, flags);
    });
}

Decimal operator*(Decimal left, Decimal right) {
    const int exponent = left.exponent() + right.exponent();
    if (std::int64_t product = 0; left.isSmall() && right.isSmall() && DecimalParts::isInRange(exponent) &&
                                  !__builtin_mul_overflow(left.smallCoefficient(), right.smallCoefficient(), &product))
        return Decimal(product, exponent);
    return DecimalParts::calculate(left, right, [](BID_UINT128 first, BID_UINT128 second, _IDEC_flags* flags) {
        return bid128_mul(first, second, BID_ROUNDING_TO_NEAREST, flags);
    });
}

Decimal operator/(Decimal left, Decimal right) {
    return DecimalParts::divide(left, right, BID_ROUNDING_TO_NEAREST);
}

Decimal divideTowardsZero(Decimal left, Decimal right) {
    return DecimalParts::divide(left, right, BID_ROUNDING_TO_ZERO);
}

Decimal operator%(Decimal left, Decimal right) {
    if (right.isZero())
        fail("division by zero");
    return DecimalParts::calculate(left, right, bid128_fmod);
}

std::optional<std::strong_ordering> Decimal::compareQuickly(Decimal other) const {
    std::int64_t first = 0;
    std::int64_t second = 0;
    return DecimalParts::align(*this, other, first, second) ? std::optional(first <=> second) : std::nullopt;
}

std::optional<Decimal> Decimal::roundQuickly(int places, Rounding rounding) const {
    const int dropped = -places - exponent();
    if (!isSmall() || places < 0 || places > mostDigits || dropped > mostSmallDigits)
        return std::nullopt;
    std::int64_t coefficient = smallCoefficient();
    if (dropped <= 0)
        return appendZeros(coefficient, -dropped) ? std::optional(Decimal(coefficient, -places)) : std::nullopt;
    const std::int64_t rest = coefficient % tenToThe(dropped);
    const bool grows = rounding == Rounding::HalfAwayFromZero
                           ? 2 * std::abs(rest) >= tenToThe(dropped)
                           : (rounding == Rounding::Down && rest < 0) || (rounding == Rounding::Up && rest > 0);
    return Decimal(coefficient / tenToThe(dropped) + (!grows ? 0 : rest < 0 ? -1 : 1), -places);
}

std::optional<double> Decimal::toRealQuickly() const {
    // The quotient of two exact reals is rounded once, and so is the nearest.
    if (!isSmall() || std::abs(smallCoefficient()) > largestExact || exponent() > 0 || exponent() < -mostSmallDigits)
        return std::nullopt;
    return static_cast<double>(smallCoefficient()) / static_cast<double>(tenToThe(-exponent()));
}

std::size_t Decimal::roomForText() const {
    return longestShortText + static_cast<std::size_t>(std::abs(exponent()));
}

char* Decimal::write(char* target) const {
    std::array<char, 2 * longestInteger> buffer; // NOLINT(*-member-init): written before it is read
    char* end = buffer.data();
    if (isSmall()) {
        end = writeInteger(end, static_cast<std::int64_t>(low_));
    } else {
        const Coefficient coefficient = Coefficient{high_ & coefficientBits} << 64U | low_;
        constexpr auto unit = static_cast<Coefficient>(wholePowersOfTen[mostSmallDigits]);
        end = writeAnyInteger(end, static_cast<std::int64_t>(coefficient / unit)) + mostSmallDigits;
        auto lower = static_cast<std::uint64_t>(coefficient % unit);
        for (int count = 1; count <= mostSmallDigits; ++count, lower /= 10)
            end[-count] = static_cast<char>('0' + lower % 10);
    }
    if (isNegative())
        *target++ = '-';
    const int places = -exponent();
    if (places <= 0)
        return std::fill_n(std::copy(buffer.data(), end, target), isZero() ? 0 : -places, '0');
    const auto size = static_cast<int>(end - buffer.data());
    char* const point = end - std::min(size, places);
    target = size > places ? std::copy(buffer.data(), point, target) : std::fill_n(target, 1, '0');
    *target++ = '.';
    return std::copy(point, end, std::fill_n(target, std::max(places - size, 0), '0'));
}

} // namespace heitml
