#include "support/numbers.hpp"

#include "support/ascii.hpp"

#include <cmath>
#include <limits>

namespace heitml {

bool isWideInteger(double number) {
    const bool fitsInteger =
        number >= std::numeric_limits<std::int32_t>::min() && number <= std::numeric_limits<std::int32_t>::max();
    return !fitsInteger && std::fabs(number) <= largestExact &&
           number == static_cast<double>(static_cast<std::int64_t>(number));
}

std::optional<double> parseNumber(std::string_view text) {
    text = trimSpace(text);
    // from_chars alone would take `nan` and `inf`, and refuse a `+`.
    const bool isNegative = text.starts_with('-');
    if (isNegative || text.starts_with('+'))
        text.remove_prefix(1);
    if (text.empty() || !(isDigit(text.front()) || text.front() == '.'))
        return std::nullopt;
    double number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    if (error != std::errc() || end != text.data() + text.size())
        return std::nullopt;
    return isNegative ? -number : number;
}

std::optional<std::int64_t> parseInteger(std::string_view text) {
    text = trimSpace(text);
    if (text.size() > 1 && text.front() == '+' && isDigit(text[1]))
        text.remove_prefix(1);
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::optional<std::int64_t> truncateToInteger(double number) {
    return number >= -0x1p63 && number < 0x1p63 ? std::optional(static_cast<std::int64_t>(number)) : std::nullopt;
}

NumberText::NumberText(double number) { // NOLINT(cppcoreguidelines-pro-type-member-init)
    char* const first = digits_.data();
    char* const last = first + digits_.size();
    if (isWideInteger(number)) {
        text_ = {first, writeInteger(first, static_cast<std::int64_t>(number))};
        return;
    }
    char* end = std::to_chars(first, last, number, std::chars_format::general, 15).ptr;
    if (std::string_view(first, end).find_first_not_of("-0123456789") == std::string_view::npos) {
        *end++ = '.';
        *end++ = '0';
    }
    text_ = {first, end};
}

} // namespace heitml
