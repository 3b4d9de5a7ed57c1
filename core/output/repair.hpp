// Some things about a printed value show only in the author's text after it: that an empty one was the whole of an
// attribute without quotes or stood for its name, that a word was a URL's scheme, that an empty one was all that
// kept two slashes from naming a host, which element it named, and that it began the `]]>` or `?>` that ends a part of
// XML.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

inline constexpr std::string_view invalidUrl = "about:invalid";

/// Whether the URL so far is one slash of the author's, after which a second would start a host.
inline bool followsLeadingSlash(const Context& context) {
    return context.inner == Inner::UrlSlash && context.hasAuthoredPath;
}

/// What a browser takes out of a URL before it reads it.
inline constexpr std::string_view ignoredInUrl = "\t\n\r";

/// Leaves a mark for repairBefore() if that value follows a leading slash and adds nothing to it.
void noteEmptySegment(Context& context, std::string_view value);

/// Leaves a mark for repairBefore() if the output, up to the end of a value, ends in the start of a `]]>` or `?>`.
void noteEnding(Context& context, std::string_view written);

/// What has to be written before that text; nearly always nothing.
std::string_view repairBefore(Context context, std::string_view text);

/// Fails if that text shows that a value has spoiled a name in a tag, which nothing can repair.
void checkNamesBefore(Context context, std::string_view text);

} // namespace heitml
