// The text form of numbers, the same wherever the language turns one into a string.
#pragma once

#include <array>
#include <charconv>
#include <concepts>
#include <cstddef>
#include <cstdint>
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

/// Gives the end of the digits.
template <std::signed_integral Integer>
char* writeInteger(char* target, Integer number) {
    return std::to_chars(target, target + longestInteger, number).ptr;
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
