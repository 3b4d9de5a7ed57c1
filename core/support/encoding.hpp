// Turns bytes, as people's editors and browsers really produce them, into UTF-8.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

/// Valid UTF-8 stays; anything else is read as Windows-1252.
std::string decodeText(std::string bytes);

struct DecodedText {
    std::string text;
    /// What it was read as.
    std::string_view encoding = "UTF-8";
    /// The first place in the text where the bytes did not fit that encoding.
    std::size_t strayOffset = std::string::npos;
    /// Nothing named the encoding, and it is not UTF-8.
    bool isGuess = false;
};

/// A byte-order mark decides, and is dropped. Then a file that is mostly UTF-8 is that. Any other is in the encoding
/// that its markup declares, or else that `label` names, or else Windows-1252. Fails on one that it cannot read.
DecodedText decodeDocument(std::string bytes, std::string_view label = {});
/// The same for a file that is no markup, and so declares nothing.
std::string decodeFile(std::string bytes);
/// Whether any character outside ASCII is in UTF-8, and not by chance.
bool holdsUtf8(std::string_view bytes);

/// In the encoding that the label names, with no guess. As in browsers, a byte-order mark beats the label and is
/// dropped, and what does not fit becomes U+FFFD. Nothing for a label that browsers do not know.
std::optional<DecodedText> decodeAs(std::string_view bytes, std::string_view label);

/// What the XML declaration or the first `<meta>` with a charset names, unless that is Unicode or unknown; else empty.
std::string_view declaredEncoding(std::string_view markup);
/// Whether browsers know the label, as one of an encoding from before Unicode.
bool isKnownEncoding(std::string_view label);
/// For an encoding that isKnownEncoding().
const char* iconvNameOf(std::string_view label);

} // namespace heitml
