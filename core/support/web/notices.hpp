// The HTML that heitml itself answers with when a page fails.
#pragma once

#include <string>
#include <string_view>

namespace heitml {

/// The start of an error page, up to its body.
std::string errorPageHead(int status);
/// The page that tells a visitor of a failure. It gives the cause only where that is the request's own fault.
std::string plainNotice(int status, std::string_view cause);
/// For element content. It charges no budget, because the request may have failed for lack of memory.
std::string escapedForNotice(std::string_view text);

} // namespace heitml
