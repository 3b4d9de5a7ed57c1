// The state machines behind advance(), one for each language.
#pragma once

#include "output/context.hpp"

#include <string_view>

namespace heitml {

void trackHtml(Context& context, std::string_view text, const Rules& rules);
void trackXml(Context& context, std::string_view text);
/// Moves the mark that a value has left in the start of a `]]>` or `?>`, or drops it.
void trackEnding(Context& context, std::string_view text);
void trackCsv(Context& context, char character);
void trackScript(Context& context, char character);
void trackStyle(Context& context, char character);

void trackAttributeName(Context& context, char character, const Rules& pageRules);
void endAttributeName(Context& context, const Rules& pageRules);
/// Takes a character of an attribute's value, which may be part of a reference.
void trackValue(Context& context, char character);
/// Takes a character of whatever language the attribute or element holds.
void trackInner(Context& context, char character);
void trackUrl(Context& context, char character);
void trackSourceSet(Context& context, char character);
void trackRefresh(Context& context, char character);

/// Takes the first character where a URL may have quotes, and gives whether it is one.
bool opensQuotedUrl(Context& context, char character);
/// Whether the letters that may become a URL's scheme are one that a value may supply.
bool isHarmlessScheme(const Context& context);
/// Whether the script's last word is one, such as `return`, that an operand may follow.
bool endsInKeyword(const Context& context);
/// The name of the start tag being read, if it is one of those that change how the text after them is read.
std::string_view specialElementIn(const Context& context);

} // namespace heitml
