#include "support/numbers.hpp"

#include <cmath>
#include <limits>

namespace heitml {

bool isWideInteger(double number) {
    constexpr double largestExact = 9007199254740992.0;
    const bool fitsInteger =
        number >= std::numeric_limits<std::int32_t>::min() && number <= std::numeric_limits<std::int32_t>::max();
    return !fitsInteger && std::fabs(number) <= largestExact &&
           number == static_cast<double>(static_cast<std::int64_t>(number));
}

NumberText::NumberText(double number) {
    char* const first = digits_.data();
    char* const last = first + digits_.size();
    if (isWideInteger(number)) {
        end_ = std::to_chars(first, last, static_cast<std::int64_t>(number)).ptr;
        return;
    }
    char* end = std::to_chars(first, last, number, std::chars_format::general, 15).ptr;
    if (std::string_view(first, end).find_first_not_of("-0123456789") == std::string_view::npos) {
        *end++ = '.';
        *end++ = '0';
    }
    end_ = end;
}

} // namespace heitml
