// The escapers other than those of html_escape.hpp. None of them looks at the sink's context or changes it.
#pragma once

#include "output/sink.hpp"

#include <cstdint>
#include <string_view>

namespace heitml {

/// Percent-encodes all but letters, digits and `- . _ ~`.
void escapeUrlPart(Sink& sink, std::string_view text);
/// Percent-encodes blanks, control characters and the delimiters; for a piece of a path, `? # % \` too.
void escapeUrlDelimiters(Sink& sink, std::string_view text, std::string_view delimiters, bool isPathPiece);
/// For a piece of a path in an attribute with quotes: as above, and then as escapeAttribute().
void escapePathInAttribute(Sink& sink, std::string_view text);
/// For an attribute's value without quotes.
void escapeUnquoted(Sink& sink, std::string_view text);
void escapeComment(Sink& sink, std::string_view text);
/// Appends a numeric reference.
void escapeAsReference(Sink& sink, char character);
/// Good in a declaration, a string, a URL and a comment alike. With `escapesFirst`, it cannot complete what came
/// before.
void escapeStyle(Sink& sink, std::string_view text, bool escapesFirst);

/// How much of a JavaScript string's content is written as `\uXXXX`. Each level includes those before it.
enum class ScriptEscaping : std::uint8_t {
    /// Only what JSON demands.
    Json,
    /// Also what HTML reads, and what ends any kind of string.
    Literal,
    /// As Literal, with the double quote in that form too.
    Content,
    /// All ASCII but letters and digits, so that the text is harmless even if a browser takes it for code.
    Strict,
    /// All ASCII, so that it cannot complete what came before it either.
    Total,
};
/// An invalid byte becomes U+FFFD.
void escapeScript(Sink& sink, std::string_view text, ScriptEscaping escaping);

} // namespace heitml
