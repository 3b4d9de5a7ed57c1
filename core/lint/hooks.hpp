// A definition in a tag's content is a hook only if that tag has such a method. Any other is a plain function, and a
// misspelt hook is simply never run.
#pragma once

#include "lint/report.hpp"

#include <span>

namespace heitml {

/// A definition that stands directly in a call of a class, and overrides nothing.
struct OwnFunction {
    const Definition* definition;
    const Definition* called;
};

void findFalseHooks(Report& report, std::span<const OwnFunction> functions);

} // namespace heitml
