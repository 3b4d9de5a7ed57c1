#include "support/numbers.hpp"

#include "support/ascii.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

namespace heitml {

bool isWholePast32Bits(double number) {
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

double nearestRealOf(std::string_view digits) {
    if (const std::optional<double> number = parseNumber(digits))
        return *number;
    const bool isTiny = digits.find('.') < digits.find_first_of("123456789");
    const double size = isTiny ? 0 : std::numeric_limits<double>::infinity();
    return digits.starts_with('-') ? -size : size;
}

std::optional<std::int64_t> parseInteger(std::string_view text) {
    text = trimSpace(text);
    if (text.size() > 1 && text.front() == '+' && isDigit(text[1]))
        text.remove_prefix(1);
    std::int64_t number = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
    return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

std::strong_ordering compareDigits(std::string_view left, std::string_view right) {
    // The sign, the length of the whole part, and the digits without the zeros around them.
    const auto partsOf = [](std::string_view text) {
        const int sign = text.find_first_not_of("-0.") == std::string_view::npos ? 0 : text.starts_with('-') ? -1 : 1;
        text.remove_prefix(std::min(text.find_first_not_of("-0"), text.size()));
        const std::size_t wholeSize = std::min(text.find('.'), text.size());
        return std::tuple(sign, wholeSize, text.substr(0, text.find_last_not_of("0.") + 1));
    };
    const auto first = partsOf(left);
    const auto second = partsOf(right);
    return std::get<0>(first) < 0 && std::get<0>(second) < 0 ? second <=> first : first <=> second;
}

std::optional<std::int64_t> truncateToInteger(double number) {
    return number >= -0x1p63 && number < 0x1p63 ? std::optional(static_cast<std::int64_t>(number)) : std::nullopt;
}

char* writeAnyInteger(char* target, std::int64_t number) {
    return std::to_chars(target, target + longestInteger, number).ptr;
}

char* writeShortDecimal(char* target, double number) {
    constexpr std::int64_t million = 1000000;
    // Outside this range an exponent is shorter, or there may be too many digits.
    const double size = std::fabs(number);
    if (!(size >= 0.001 && size < 1e9))
        return nullptr;
    const auto millionths = static_cast<std::int64_t>(size * million + 0.5); // NOLINT(*-incorrect-roundings): checked
    if (static_cast<double>(millionths) / million != size || millionths % million == 0)
        return nullptr;
    *target = '-';
    char* const point = writeInteger(target + (number < 0 ? 1 : 0), millionths / million);
    char* end = writeInteger(point, million + millionths % million);
    *point = '.';
    while (end[-1] == '0')
        --end;
    return end;
}

NumberText::NumberText(double number) { // NOLINT(cppcoreguidelines-pro-type-member-init)
    char* const first = digits_.data();
    char* const last = first + digits_.size();
    if (isWholePast32Bits(number)) {
        text_ = {first, writeInteger(first, static_cast<std::int64_t>(number))};
        return;
    }
    if (const char* const shortEnd = writeShortDecimal(first, number)) {
        text_ = {first, static_cast<std::size_t>(shortEnd - first)};
        return;
    }
    char* end = std::to_chars(first, last, withPlainNan(number), std::chars_format::general, 15).ptr;
    if (std::string_view(first, end).find_first_not_of("-0123456789") == std::string_view::npos) {
        *end++ = '.';
        *end++ = '0';
    }
    text_ = {first, end};
}

} // namespace heitml
