// The `plural=` of a gettext catalogue: an expression of C in the unsigned number n, which gives the index of a form.
#pragma once

#include <cstdint>
#include <string_view>

namespace heitml {

/// Fails on a rule that is none, whatever n is, and on a division by zero.
std::uint64_t applyPluralRule(std::string_view rule, std::uint64_t count);

} // namespace heitml
