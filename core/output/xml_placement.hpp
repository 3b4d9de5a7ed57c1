// What an XML parser needs, beyond HTML's escaping, to read a value back as it was.
#pragma once

#include "output/sink.hpp"

#include <cstdint>
#include <string_view>

namespace heitml {

/// For XHTML and SVG, and for SVG and MathML inside HTML.
void writeInCdata(Sink& sink, std::string_view text);

/// Whether references are all the escaping that this place of an XML document needs.
bool isPlainXmlPlace(const Context& context);
void writeInPlainXmlPlace(Sink& sink, std::string_view text);

/// What to do with the tabs and line breaks that a parser would turn into others, or into spaces.
enum class XmlBlanks : std::uint8_t { Leave, Protect };

/// Finishes the escaped value that was written since `start`. What XML cannot hold becomes U+FFFD.
void fitForXml(Sink& sink, const Sink::Mark& start, XmlBlanks blanks);

} // namespace heitml
