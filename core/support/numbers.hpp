// The text form of numbers, the same wherever the language turns one into a string.
#pragma once

#include "support/decimal.hpp"

#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

namespace heitml {

/// Up to here a real holds every whole number.
inline constexpr std::int64_t largestExact = std::int64_t{1} << 53U;

/// Whether a real is whole, past 32 bits and exact: such a real stands for a 64-bit id.
bool isWholePast32Bits(double number);

/// The sign of a NaN depends on the processor and on the order of the operands, and must not be printed.
inline double withPlainNan(double number) {
    return std::isnan(number) ? std::fabs(number) : number;
}

/// Decimal notation only, with outer blanks allowed.
std::optional<double> parseNumber(std::string_view text);

/// Of digits with perhaps a minus and a point. Past the range of a real, it is infinite or 0.
double nearestRealOf(std::string_view digits);

/// Digits with perhaps a sign, and outer blanks. Nothing for any other text, or a number past 64 bits.
std::optional<std::int64_t> parseInteger(std::string_view text);

/// Orders two texts of digits, each with perhaps a minus and a point, by their exact values.
std::strong_ordering compareDigits(std::string_view left, std::string_view right);

/// Towards zero. Nothing when that is past 64 bits.
std::optional<std::int64_t> truncateToInteger(double number);

/// Room for an integer, and for what a real has before its decimal point.
inline constexpr std::size_t longestInteger = 20;
inline constexpr std::size_t longestWholePart = 320;

/// Gives the end of the digits.
char* writeAnyInteger(char* target, std::int64_t number);

/// The digits of a number below 100,000,000, the first in the lowest byte, with zeros after them.
struct DigitWord {
    static constexpr std::int32_t bound = 100000000;

    std::uint64_t text;
    std::size_t size;
};
[[gnu::always_inline]] inline DigitWord digitWordOf(std::uint32_t whole) {
    // Splits it into halves, quarters and digits side by side in one word, with no branch on its length to guess wrong.
    const std::uint64_t halves = whole / 10000 | std::uint64_t{whole % 10000} << 32U;
    const std::uint64_t hundreds = halves * 10486 >> 20U & 0x0000007F0000007FU;
    const std::uint64_t quarters = hundreds | (halves - 100 * hundreds) << 16U;
    const std::uint64_t tens = quarters * 103 >> 10U & 0x000F000F000F000FU;
    const std::uint64_t digits = tens | (quarters - 10 * tens) << 8U;
    const int zeros = std::countr_zero(digits | std::uint64_t{1} << 56U) / 8;
    return {(digits | 0x3030303030303030U) >> 8 * zeros, static_cast<std::size_t>(8 - zeros)};
}

/// As writeAnyInteger(), and quick for most, but it may write past the end within the room for an integer.
template <std::signed_integral Integer>
[[gnu::always_inline]] inline char* writeInteger(char* target, Integer number) {
    if (std::endian::native != std::endian::little || number < 0 || number >= DigitWord::bound) [[unlikely]]
        return writeAnyInteger(target, number);
    const DigitWord digits = digitWordOf(static_cast<std::uint32_t>(number));
    std::memcpy(target, &digits.text, sizeof digits.text);
    return target + digits.size;
}

/// Writes a real such as a price, which has from one to six decimals and at most 15 digits. These are both the fewest
/// digits that read back as it, and its first 15. Gives null for any other real. It needs room for 32 bytes.
char* writeShortDecimal(char* target, double number);

// NOLINTBEGIN(cppcoreguidelines-pro-type-member-init): the digits are written before they are read
class NumberText {
public:
    template <std::signed_integral Integer>
    explicit NumberText(Integer number) {
        text_ = {digits_.data(), writeInteger(digits_.data(), number)};
    }
    /// Up to 15 significant digits, and never the look of an integer, unless it isWholePast32Bits().
    explicit NumberText(double number);
    /// Of one that isShort().
    explicit NumberText(Decimal number) { text_ = {digits_.data(), number.write(digits_.data())}; }
    /// Refers to the text of a number that has one.
    explicit NumberText(std::string_view text) : text_(text) {}
    NumberText(const NumberText&) = delete;
    NumberText& operator=(const NumberText&) = delete;

    [[nodiscard]] std::string_view view() const { return text_; }

private:
    std::array<char, Decimal::longestShortText> digits_;
    std::string_view text_;
};
// NOLINTEND(cppcoreguidelines-pro-type-member-init)

} // namespace heitml
