// One fuzz target for each parser that we wrote. A target may reject its input, and throws std::logic_error when a
// property is broken. Its seeds and regressions are the files in inputs/NAME, which the unit tests replay.
#pragma once

#include <span>
#include <string_view>

namespace heitml::fuzz {

struct Target {
    std::string_view name;
    void (*run)(std::string_view input);
};

std::span<const Target> targets();

} // namespace heitml::fuzz
