// Decimal arithmetic, as IEEE 754's decimal128 defines it: a number is a coefficient of up to 34 digits times a power
// of ten. A result is exact if it fits, and then has the places that one writes by hand: 2.50 * 1.19 is 2.9750. Any
// other is rounded to 34 digits, with halves to even. There is no negative zero, and a result that is out of range is
// an error.
//
// Sums and products whose coefficients fit 63 bits, as those of prices do, are calculated here on integers. All else is
// left to Intel's library, whose binary encoding this class has.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// The parts of a number's text, such as `-12.50` or `1e3`. It points into that text.
struct NumberSpelling {
    /// Nothing for any other text, blanks included, and for an exponent that no decimal has.
    static std::optional<NumberSpelling> read(std::string_view text);

    /// All its digits and places, without an exponent, a plus, zeros in front, or a minus before zero.
    [[nodiscard]] std::string plain() const;

    bool isNegative = false;
    std::string_view whole;
    std::string_view fraction;
    std::optional<int> exponent;
};

enum class Rounding : std::uint8_t { HalfAwayFromZero, TowardsZero, Down, Up };

class Decimal {
public:
    static constexpr int mostDigits = 34;
    /// Room for the text of a number that isShort().
    static constexpr std::size_t longestShortText = 64;

    explicit Decimal(std::int64_t coefficient, int exponent = 0)
        : low_(coefficient < 0 ? 0 - static_cast<std::uint64_t>(coefficient) : static_cast<std::uint64_t>(coefficient)),
          high_((coefficient < 0 ? signBit : 0) | static_cast<std::uint64_t>(exponent + bias) << exponentShift) {}
    /// `isExact` tells whether the result has all the digits and places. One that is out of range serves only to make
    /// arithmetic fail.
    static Decimal nearest(const NumberSpelling& spelling, bool& isExact);

    friend Decimal operator+(Decimal left, Decimal right);
    friend Decimal operator-(Decimal left, Decimal right) { return left + -right; }
    friend Decimal operator*(Decimal left, Decimal right);
    /// These three fail on a division by zero. A remainder has the sign of the left operand.
    friend Decimal operator/(Decimal left, Decimal right);
    friend Decimal operator%(Decimal left, Decimal right);
    /// The quotient, with the digits past the 34th cut off, so that it never reaches the next whole number.
    friend Decimal divideTowardsZero(Decimal left, Decimal right);
    Decimal operator-() const { return isZero() ? *this : Decimal(Words{low_, high_ ^ signBit}); }

    /// These three give nothing unless the coefficients are small, and then the caller works on the digits.
    [[nodiscard]] std::optional<std::strong_ordering> compareQuickly(Decimal other) const;
    [[nodiscard]] std::optional<Decimal> roundQuickly(int places, Rounding rounding) const;
    [[nodiscard]] std::optional<double> toRealQuickly() const;

    [[nodiscard]] bool isNegative() const { return (high_ & signBit) != 0; }
    [[nodiscard]] bool isZero() const { return (low_ | (high_ & coefficientBits)) == 0; }
    [[nodiscard]] int exponent() const { return static_cast<int>((high_ & ~signBit) >> exponentShift) - bias; }

    /// Its text has no exponent, and so may have thousands of zeros.
    [[nodiscard]] bool isShort() const { return exponent() >= -60 && exponent() <= 28; }
    [[nodiscard]] std::size_t roomForText() const;
    /// Gives the end.
    char* write(char* target) const;

private:
    friend struct DecimalParts;
    struct Words {
        std::uint64_t low;
        std::uint64_t high;
    };
    static constexpr int bias = 6176;
    static constexpr int largestExponent = 6111;
    static constexpr unsigned exponentShift = 49;
    static constexpr std::uint64_t signBit = std::uint64_t{1} << 63U;
    static constexpr std::uint64_t coefficientBits = (std::uint64_t{1} << exponentShift) - 1;

    explicit Decimal(Words words) : low_(words.low), high_(words.high) {}

    [[nodiscard]] bool isSmall() const { return ((high_ & coefficientBits) | low_ >> 63U) == 0; }
    [[nodiscard]] std::int64_t smallCoefficient() const {
        return isNegative() ? -static_cast<std::int64_t>(low_) : static_cast<std::int64_t>(low_);
    }

    std::uint64_t low_;
    /// The sign, 14 bits of exponent plus the bias, and the coefficient's upper 49 bits.
    std::uint64_t high_;
};

} // namespace heitml
