#include "output/decimal_digits.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>

namespace heitml {

std::optional<DecimalDigits> DecimalDigits::parse(std::string_view text) {
    const bool isNegative = text.starts_with('-');
    text.remove_prefix(isNegative || text.starts_with('+') ? 1 : 0);
    const std::string_view whole = text.substr(0, text.find('.'));
    const std::string_view fraction = text.substr(std::min(whole.size() + 1, text.size()));
    if (whole.size() + fraction.size() == 0 || !std::ranges::all_of(whole, isDigit) ||
        !std::ranges::all_of(fraction, isDigit))
        return std::nullopt;
    return DecimalDigits{isNegative, std::string(whole), std::string(fraction)};
}

void DecimalDigits::round(int count, Rounding rounding) {
    const auto places = static_cast<std::size_t>(std::max(count, 0));
    const auto zeros = static_cast<std::size_t>(std::max(-count, 0));
    fraction.resize(std::max(fraction.size(), places + 1), '0');
    std::string digits = concat(std::string(zeros + 1, '0'), whole, fraction);
    const std::size_t kept = 1 + whole.size() + places;
    const bool leadsAway = rounding == (isNegative ? Rounding::Down : Rounding::Up);
    if (rounding == Rounding::HalfAwayFromZero
            ? digits[kept] >= '5'
            : leadsAway && digits.find_first_not_of('0', kept) != std::string::npos) {
        const std::size_t raised = digits.find_last_not_of('9', kept - 1);
        ++digits[raised];
        digits.resize(raised + 1);
    }
    digits.resize(std::min(digits.size(), kept));
    digits.resize(kept + zeros, '0');
    const std::size_t point = digits.size() - places;
    const std::size_t first = digits.find_first_not_of('0');
    isNegative = isNegative && first != std::string::npos;
    whole = first < point ? digits.substr(first, point - first) : "0";
    fraction = digits.substr(point);
}

std::size_t DecimalDigits::countSignificant(std::size_t decimals) const {
    const std::string digits = whole + fraction;
    const std::size_t first = digits.find_first_not_of('0');
    if (first == std::string::npos)
        return 0;
    return std::max(digits.find_last_not_of('0') + 1, whole.size() + decimals) - first;
}

} // namespace heitml
