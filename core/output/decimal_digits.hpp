// A number in decimal notation, rounded without passing through a real.
#pragma once

#include "support/decimal.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

struct DecimalDigits {
    bool isNegative = false;
    /// The digits before and after the point.
    std::string whole;
    std::string fraction;

    /// Nothing unless the text has just that form.
    static std::optional<DecimalDigits> parse(std::string_view text);

    /// To that many digits after the point, or with a negative count before it.
    void round(int count, Rounding rounding = Rounding::HalfAwayFromZero);

    /// From the first digit that is not zero to the last such, or to that many decimals if they reach further.
    [[nodiscard]] std::size_t countSignificant(std::size_t decimals) const;
};

} // namespace heitml
