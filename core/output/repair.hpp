// Some things about a printed value show only in the author's text after it: that an empty one was the whole of an
// attribute without quotes or stood for its name, that a word was a URL's scheme, and which element it named.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

inline constexpr std::string_view invalidUrl = "about:invalid";

/// What has to be written before that text; nearly always nothing.
std::string_view repairBefore(Context context, std::string_view text);

/// Fails if that text shows that a value has spoiled a name in a tag, which nothing can repair.
void checkNamesBefore(Context context, std::string_view text);

} // namespace heitml
