// The text form of numbers, the same wherever the language turns one into a string.
#pragma once

#include <array>
#include <bit>
#include <charconv>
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
bool isWideInteger(double number);

/// Decimal notation only, with outer blanks allowed.
std::optional<double> parseNumber(std::string_view text);

/// Digits with perhaps a sign, and outer blanks. Nothing for any other text, or a number past 64 bits.
std::optional<std::int64_t> parseInteger(std::string_view text);

/// Towards zero. Nothing when that is past 64 bits.
std::optional<std::int64_t> truncateToInteger(double number);

/// Room for an integer, and for what a real has before its decimal point.
inline constexpr std::size_t longestInteger = 20;
inline constexpr std::size_t longestWholePart = 320;

/// Gives the end of the digits, and may write past it within the room for an integer.
template <std::signed_integral Integer>
char* writeInteger(char* target, Integer number) {
    if (std::endian::native != std::endian::little || number < 0 || number >= 100000000) [[unlikely]]
        return std::to_chars(target, target + longestInteger, number).ptr;
    // Splits it into halves, quarters and digits side by side in one word, with no branch on its length to guess wrong.
    const auto whole = static_cast<std::uint32_t>(number);
    const std::uint64_t halves = whole / 10000 | std::uint64_t{whole % 10000} << 32U;
    const std::uint64_t hundreds = halves * 10486 >> 20U & 0x0000007F0000007FU;
    const std::uint64_t quarters = hundreds | (halves - 100 * hundreds) << 16U;
    const std::uint64_t tens = quarters * 103 >> 10U & 0x000F000F000F000FU;
    const std::uint64_t digits = tens | (quarters - 10 * tens) << 8U;
    const int zeros = std::countr_zero(digits | std::uint64_t{1} << 56U) / 8;
    const std::uint64_t text = (digits | 0x3030303030303030U) >> 8 * zeros;
    std::memcpy(target, &text, sizeof text);
    return target + 8 - zeros;
}

// NOLINTBEGIN(cppcoreguidelines-pro-type-member-init): the digits are written before they are read
class NumberText {
public:
    template <std::signed_integral Integer>
    explicit NumberText(Integer number) {
        text_ = {digits_.data(), writeInteger(digits_.data(), number)};
    }
    /// Up to 15 significant digits, and never the look of an integer, except for a wide integer.
    explicit NumberText(double number);
    /// Refers to the text of a number that has one.
    explicit NumberText(std::string_view text) : text_(text) {}
    NumberText(const NumberText&) = delete;
    NumberText& operator=(const NumberText&) = delete;

    [[nodiscard]] std::string_view view() const { return text_; }

private:
    std::array<char, 32> digits_;
    std::string_view text_;
};
// NOLINTEND(cppcoreguidelines-pro-type-member-init)

} // namespace heitml
