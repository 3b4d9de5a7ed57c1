// Writes an Error the way a compiler does.
#include "heitml/error.hpp"

#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <utf8proc.h>

#include <algorithm>

namespace heitml {
namespace {

constexpr std::string_view bold = "1";
constexpr std::string_view red = "1;31";
constexpr std::string_view green = "1;32";
constexpr std::string_view magenta = "1;35";
constexpr std::string_view cyan = "1;36";

std::string paint(std::string_view text, std::string_view style, bool colour) {
    return colour ? concat("\x1b[", style, "m", text, "\x1b[0m") : std::string(text);
}

std::string headline(const Location& location, std::string_view label, std::string_view style, std::string_view message,
                     bool colour) {
    std::string place = printable(location.file);
    if (location.line > 0)
        place += concat(":", location.line, ":", location.column);
    return concat(place.empty() ? "" : paint(place + ": ", bold, colour), paint(label, style, colour), " ",
                  printable(message), "\n");
}

/// The columns that printable text takes on a terminal: two for a wide character, none for a combining one.
std::size_t widthOf(std::string_view text) {
    std::size_t width = 0;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        width += static_cast<std::size_t>(utf8proc_charwidth(static_cast<utf8proc_int32_t>(character.code)));
        offset += character.size;
    }
    return width;
}

/// The source line with a caret. Of a long line, such as a minified page, only the part round the caret is shown.
std::string excerpt(const Location& location, bool colour) {
    if (location.line == 0 || location.sourceLine.empty())
        return {};
    constexpr std::size_t reach = 70;
    std::string line = location.sourceLine;
    std::replace(line.begin(), line.end(), '\t', ' ');
    const auto column = static_cast<std::size_t>(std::max(location.column, 1) - 1);
    const std::size_t hidden = column > reach ? column - reach : 0;
    const std::size_t start = skipCharacters(line, 0, hidden);
    const std::size_t end = skipCharacters(line, start, 2 * reach);
    const std::string_view before = hidden > 0 ? "..." : "";
    const std::size_t caret = skipCharacters(line, start, column - hidden);
    const std::size_t indent = before.size() + widthOf(printable(line.substr(start, caret - start)));
    const std::string number = std::to_string(location.line);
    return concat("  ", number, " | ", before, printable(line.substr(start, end - start)),
                  end < line.size() ? "..." : "", "\n  ", std::string(number.size(), ' '), " | ",
                  std::string(indent, ' '), paint("^", green, colour), "\n");
}

} // namespace

std::string Error::describe(bool colour) const {
    std::string text =
        headline(location, isWarning ? "warning:" : "error:", isWarning ? magenta : red, message, colour);
    text += excerpt(location, colour);
    if (!suggestion.empty())
        text += concat("  ", paint("hint:", cyan, colour), " ", printable(suggestion), "\n");
    for (const Note& note : notes) {
        text += headline(note.location, "note:", cyan, note.message, colour);
        // The nearest place explains most; a line for each would bury the message in a server's log.
        if (&note == &notes.front())
            text += excerpt(note.location, colour);
    }
    return text;
}

} // namespace heitml
