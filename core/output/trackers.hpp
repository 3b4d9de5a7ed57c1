// The state machines behind advance(), one for each language.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

void trackHtml(Context& context, std::string_view text);
/// Takes a character of an attribute's value, which may be part of a reference.
void trackValue(Context& context, char character);
void trackUrl(Context& context, char character);
void trackScript(Context& context, char character);
void trackCsv(Context& context, char character);

/// Whether the letters that may become a URL's scheme are one that a value may supply.
bool isHarmlessScheme(const Context& context);

} // namespace heitml
