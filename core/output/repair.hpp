// Two things about a printed value show only in the author's text after it: that an empty one was the whole of an
// attribute without quotes, and that a word was a URL's scheme.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

inline constexpr std::string_view invalidUrl = "about:invalid";

/// What has to be written before that text; nearly always nothing.
std::string_view repairBefore(Context context, std::string_view text);

} // namespace heitml
