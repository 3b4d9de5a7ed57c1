// Copies text with one character replaced, which is all that the simplest kinds of quoting need.
#pragma once

#include <cstddef>
#include <string_view>

namespace heitml {

/// Hands the result to `take`, piece by piece.
template <class Take>
void copyReplacing(std::string_view text, char character, std::string_view replacement, Take take) {
    for (std::size_t end = 0; (end = text.find(character)) != std::string_view::npos; text.remove_prefix(end + 1)) {
        take(text.substr(0, end));
        take(replacement);
    }
    take(text);
}

/// The target is a string or a Sink.
template <class Target>
void appendReplacing(Target& target, std::string_view text, char character, std::string_view replacement) {
    copyReplacing(text, character, replacement, [&](std::string_view piece) { target.append(piece); });
}

} // namespace heitml
