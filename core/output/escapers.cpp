#include "output/escapers.hpp"

#include "output/html_escape.hpp"
#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <cstring>

namespace heitml {
namespace {

/// The ASCII letters and digits, and a few more characters.
class CharacterSet {
public:
    constexpr explicit CharacterSet(std::string_view more) {
        for (std::size_t code = 0; code < members_.size(); ++code)
            members_[code] = isLetterOrDigit(static_cast<char>(code));
        for (const char character : more)
            members_[static_cast<unsigned char>(character)] = true;
    }
    [[nodiscard]] constexpr bool has(char character) const { return members_[static_cast<unsigned char>(character)]; }

private:
    std::array<bool, 256> members_{};
};

/// Copies the runs for whose offsets `stays` holds. `escape` writes what is at any other, and gives its length.
template <class Stays, class Escape>
void escapeWith(Sink& sink, std::string_view text, Stays stays, Escape escape) {
    sink.budget().spend(text.size() / 2 + 1);
    std::size_t start = 0;
    for (std::size_t offset = 0; offset < text.size();) {
        if (stays(offset)) {
            ++offset;
            continue;
        }
        sink.append(text.substr(start, offset - start));
        start = offset += escape(offset);
    }
    sink.append(text.substr(start));
}

void appendCode(Sink& sink, std::string_view prefix, char character, std::string_view digits) {
    const auto code = static_cast<unsigned char>(character);
    char* target = copyBytes(sink.reserve(prefix.size() + 2), prefix);
    *target++ = digits[code / 16];
    *target++ = digits[code % 16];
    sink.commit(target);
}

constexpr std::string_view lowerDigits = "0123456789abcdef";
constexpr std::string_view upperDigits = "0123456789ABCDEF";

/// What each byte becomes, for the escapers that pages use most. With a table, mixed text costs no wrong guess of a
/// branch.
class Spellings {
public:
    /// Bytes are percent-encoded unless they stay.
    template <class Stays>
    constexpr explicit Spellings(Stays stays) {
        for (std::size_t code = 0; code < spellings_.size(); ++code) {
            const auto character = static_cast<char>(code);
            spellings_[code] = stays(character) ? Spelling{{character}, 1}
                                                : Spelling{{'%', upperDigits[code / 16], upperDigits[code % 16]}, 3};
        }
    }

    constexpr void spell(char character, std::string_view text) {
        Spelling& spelling = spellings_[static_cast<unsigned char>(character)];
        std::copy(text.begin(), text.end(), spelling.bytes.begin());
        spelling.size = static_cast<std::uint8_t>(text.size());
    }

    void append(Sink& sink, std::string_view text) const {
        // Room is reserved for the worst case, so a long text goes piece by piece.
        constexpr std::size_t pieceSize = 64;
        sink.budget().spend(text.size() / 2 + 1);
        while (!text.empty()) {
            const std::string_view piece = text.substr(0, pieceSize);
            char* target = sink.reserve(piece.size() * sizeof(Spelling));
            for (const char character : piece) {
                const Spelling& spelling = spellings_[static_cast<unsigned char>(character)];
                const std::size_t size = spelling.size;
                std::memcpy(target, &spelling, sizeof spelling);
                target += size;
            }
            sink.commit(target);
            text.remove_prefix(piece.size());
        }
    }

private:
    struct Spelling {
        std::array<char, 7> bytes;
        std::uint8_t size;
    };
    std::array<Spelling, 256> spellings_{};
};

constexpr bool isBlankOrControl(char character) {
    return static_cast<unsigned char>(character) <= ' ' || character == '\x7F';
}

/// A browser reads a backslash as a slash.
constexpr bool isSpecialInPath(char character) {
    return character == '?' || character == '#' || character == '%' || character == '\\';
}

/// As "H" does, and with a reference for each character at whose offset `isSpecial` holds.
template <class IsSpecial>
void escapeMarkupAnd(Sink& sink, std::string_view text, IsSpecial isSpecial) {
    sink.budget().spend(text.size());
    std::size_t start = 0;
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (!isSpecial(offset))
            continue;
        escapeAttribute(sink, text.substr(start, offset - start));
        escapeAsReference(sink, text[offset]);
        start = offset + 1;
    }
    escapeAttribute(sink, text.substr(start));
}

/// Whether every parenthesis is closed, and belongs to a function that only computes a colour or a length.
bool callsOnlyHarmlessFunctions(std::string_view text) {
    static constexpr auto names = std::to_array<std::string_view>({"rgb", "rgba", "hsl", "hsla", "calc", "var"});
    std::size_t depth = 0;
    std::size_t wordStart = 0;
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        const char character = text[offset];
        const auto isCalled = [&](std::string_view name) {
            return equalsIgnoringCase(text.substr(wordStart, offset - wordStart), name);
        };
        if (character == '(' ? std::none_of(names.begin(), names.end(), isCalled) : character == ')' && depth-- == 0)
            return false;
        depth += character == '(' ? 1 : 0;
        if (character == ' ' || character == ',' || character == '(')
            wordStart = offset + 1;
    }
    return depth == 0;
}

std::string_view shortEscapeOf(char character, ScriptEscaping escaping) {
    if (escaping >= ScriptEscaping::Strict)
        return {};
    switch (character) {
    case '"':
        return escaping == ScriptEscaping::Content ? "" : "\\\"";
    case '\\':
        return "\\\\";
    case '\n':
        return "\\n";
    case '\r':
        return "\\r";
    case '\t':
        return "\\t";
    default:
        return {};
    }
}

} // namespace

void escapeUrlPart(Sink& sink, std::string_view text) {
    static constexpr Spellings spellings([](char character) {
        return isLetterOrDigit(character) || character == '-' || character == '.' || character == '_' ||
               character == '~';
    });
    spellings.append(sink, text);
}

void escapeUrlDelimiters(Sink& sink, std::string_view text, std::string_view delimiters, bool isPathPiece) {
    const auto stays = [&](std::size_t offset) {
        const char character = text[offset];
        return isLetterOrDigit(character) ||
               !(isBlankOrControl(character) || (isPathPiece && isSpecialInPath(character)) ||
                 delimiters.find(character) != std::string_view::npos);
    };
    escapeWith(sink, text, stays, [&](std::size_t offset) {
        appendCode(sink, "%", text[offset], upperDigits);
        return std::size_t{1};
    });
}

void escapePathInAttribute(Sink& sink, std::string_view text) {
    static constexpr Spellings spellings = [] {
        Spellings table([](char character) { return !isBlankOrControl(character) && !isSpecialInPath(character); });
        table.spell('&', "&amp;");
        table.spell('<', "&lt;");
        table.spell('>', "&gt;");
        table.spell('"', "&quot;");
        table.spell('\'', "&#39;");
        return table;
    }();
    spellings.append(sink, text);
}

void escapeAsReference(Sink& sink, char character) {
    sink.append(concat("&#", static_cast<int>(character), ";"));
}

void escapeUnquoted(Sink& sink, std::string_view text) {
    escapeMarkupAnd(sink, text, [&](std::size_t offset) {
        return isSpace(text[offset]) || text[offset] == '=' || text[offset] == '`';
    });
}

void escapeComment(Sink& sink, std::string_view text) {
    // A lone dash inside the text, as in a date, can join no other.
    escapeMarkupAnd(sink, text, [&](std::size_t offset) {
        const char character = text[offset];
        const bool isLast = offset + 1 == text.size();
        return (character == '-' && (offset == 0 || isLast || text[offset + 1] == '-')) ||
               (character == '!' && offset == 0) || (character == ']' && isLast);
    });
}

void escapeStyle(Sink& sink, std::string_view text, bool escapesFirst) {
    static constexpr CharacterSet harmless("#%.,-+_ ");
    const bool keepsParentheses = callsOnlyHarmlessFunctions(text);
    const auto stays = [&](std::size_t offset) {
        const char character = text[offset];
        if (!isAscii(character) || (offset == 0 && escapesFirst))
            return !isAscii(character);
        // At either end, a slash could start or end a comment with the author's star.
        return harmless.has(character) || (character == '/' && offset > 0 && offset + 1 < text.size()) ||
               (keepsParentheses && (character == '(' || character == ')'));
    };
    escapeWith(sink, text, stays, [&](std::size_t offset) {
        appendCode(sink, "\\", text[offset], lowerDigits);
        sink.append(" ");
        return std::size_t{1};
    });
}

void escapeScript(Sink& sink, std::string_view text, ScriptEscaping escaping) {
    static constexpr CharacterSet inJson(" !#$%&'()*+,-./:;<=>?@[]^_`{|}~\x7F");
    static constexpr CharacterSet inLiteral(" !#%()*+,-./:;=?@[]^_{|}~");
    static constexpr CharacterSet inCode("");
    const CharacterSet& harmless = escaping == ScriptEscaping::Json    ? inJson
                                   : escaping < ScriptEscaping::Strict ? inLiteral
                                                                       : inCode;
    const auto stays = [&](std::size_t offset) {
        return escaping != ScriptEscaping::Total && harmless.has(text[offset]);
    };
    escapeWith(sink, text, stays, [&](std::size_t offset) -> std::size_t {
        const Character character = decodeCharacter(text, offset);
        if (const std::string_view escape = shortEscapeOf(text[offset], escaping); !escape.empty())
            sink.append(escape);
        else if (isAscii(text[offset]))
            appendCode(sink, "\\u00", text[offset], lowerDigits);
        else if (!character.isValid)
            sink.append("\\ufffd");
        else if (character.code == 0x2028 || character.code == 0x2029) // These end a line of JavaScript.
            sink.append(character.code == 0x2028 ? "\\u2028" : "\\u2029");
        else
            sink.append(text.substr(offset, character.size));
        return character.size;
    });
}

} // namespace heitml
