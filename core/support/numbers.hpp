// The text form of numbers, the same wherever the language turns one into a string.
#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string_view>

namespace heitml {

/// Up to here a real holds every whole number.
inline constexpr std::int64_t largestExact = std::int64_t{1} << 53U;

/// Whether a real is whole, too large for an integer and exact: such a real stands for a 64-bit id.
bool isWideInteger(double number);

/// Decimal notation only, with outer blanks allowed.
std::optional<double> parseNumber(std::string_view text);

inline constexpr std::size_t longestInteger = 11;

/// Gives the end of the digits.
inline char* writeInteger(char* target, std::int32_t number) {
    return std::to_chars(target, target + longestInteger, number).ptr;
}

class NumberText {
public:
    explicit NumberText(std::int32_t number) : end_(writeInteger(digits_.data(), number)) {}
    /// Up to 15 significant digits, and never the look of an integer, except for a wide integer.
    explicit NumberText(double number);
    NumberText(const NumberText&) = delete;
    NumberText& operator=(const NumberText&) = delete;

    [[nodiscard]] std::string_view view() const { return {digits_.data(), end_}; }

private:
    std::array<char, 32> digits_; // NOLINT(cppcoreguidelines-pro-type-member-init): written before it is read
    const char* end_;
};

} // namespace heitml
