// The format after a value in `<? value format>`.
#pragma once

#include <string_view>

namespace heitml {

/// Trivially destructible. It may point into the string that it was parsed from.
struct Format {
    /// Fails on a string that is no format.
    static Format parse(std::string_view text);

    /// The context's letter; NUL when the place decides.
    char context = '\0';
    /// The word `quoted`.
    bool isQuoted = false;
    /// With no context named, `escaping=classic` decides and not the place.
    bool isClassic = false;
};

} // namespace heitml
