// The format after a value in `<? value format>`: [SEPARATOR%][CONTEXT][OPTIONS][LETTER].
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace heitml {

/// Trivially destructible. It may point into the string that it was parsed from.
struct Format {
    /// Fails on a string that is no format.
    static Format parse(std::string_view text);

    /// Whether it changes the text of a value, apart from escaping it.
    [[nodiscard]] bool shapesText() const { return letter != '\0' || width > 0 || precision || showsPlus; }

    std::optional<std::string_view> separator;
    /// The context's first letter; NUL when the place decides.
    char context = '\0';
    char letter = '\0';
    bool showsNames = false;
    bool alignsLeft = false;
    bool padsWithZeros = false;
    bool showsPlus = false;
    std::size_t width = 0;
    std::optional<std::size_t> precision;

    /// The word `quoted`.
    bool isQuoted = false;
    /// With no context named, `escaping=classic` decides and not the place.
    bool isClassic = false;
    /// The code that prints has the rule nullPrintsNothing, though the page may not.
    bool hidesNull = false;
};

} // namespace heitml
