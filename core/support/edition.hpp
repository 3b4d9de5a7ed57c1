// Which rules a page follows; docs/editions.md lists the differences. Each is decided at one place in the code, and a
// search for `Edition::` finds them all.
#pragma once

#include <cstdint>

namespace heitml {

enum class Edition : std::uint8_t { First, Second };

/// From the option's number.
constexpr Edition editionNumbered(int number) {
    return number >= 2 ? Edition::Second : Edition::First;
}

} // namespace heitml
