// A browser reads a control's `pattern` as a JavaScript regular expression with the flag v. There \d, \w and \b know
// only ASCII, \u names a character, and classes nest, intersect and subtract.
#pragma once

#include <string>
#include <string_view>

namespace heitml {

/// The same pattern for PCRE2. What has no meaning in JavaScript passes as it is, for PCRE2 to take or refuse.
std::string translateBrowserPattern(std::string_view pattern);

} // namespace heitml
