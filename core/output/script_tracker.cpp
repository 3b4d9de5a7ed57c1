// Follows JavaScript's lexical grammar. Where that depends on the syntax, it guesses and records its doubt.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// A slash after one of these starts a regular expression. The first three may also be variables.
constexpr auto keywords =
    std::to_array<std::string_view>({"of", "yield", "await", "return", "typeof", "case", "in", "do", "else", "void",
                                     "delete", "throw", "new", "instanceof"});
constexpr std::ptrdiff_t firstReserved = 3;

void enter(Context& context, Inner inner, Previous previous = Previous::Operator) {
    context.inner = inner;
    context.previous = previous;
    context.innerWord = {};
}

void endWord(Context& context) {
    const auto* const found = std::find(keywords.begin(), keywords.end(), context.innerWord.letters(keywords));
    enter(context, Inner::Code,
          found == keywords.end()                    ? Previous::Operand
          : found - keywords.begin() < firstReserved ? Previous::Either
                                                     : Previous::Operator);
}

void openBrace(Context& context, bool isSubstitution) {
    if (context.braces >= 0x80)
        context.doubt = Doubt::Lasting;
    else if (context.braces > 1 || isSubstitution)
        context.braces = static_cast<std::uint8_t>(context.braces * 2 + (isSubstitution ? 1 : 0));
    enter(context, Inner::Code);
}

void closeBrace(Context& context) {
    const bool endsSubstitution = context.braces > 1 && context.braces % 2 == 1;
    context.braces = static_cast<std::uint8_t>(std::max(context.braces / 2, 1));
    enter(context, endsSubstitution ? Inner::Template : Inner::Code, Previous::Either);
}

void trackCode(Context& context, char character) {
    if (isLetterOrDigit(character) || character == '_' || character == '$' || !isAscii(character)) {
        // A property may be named like a keyword.
        context.innerWord.add(keywords, context.previous == Previous::Dot ? '.' : character);
        context.previous = Previous::Word;
        return;
    }
    if (context.previous == Previous::Word)
        endWord(context);
    switch (character) {
    case '/':
        context.inner = Inner::Slash;
        return;
    case '\'':
        return enter(context, Inner::SingleQuoted);
    case '"':
        return enter(context, Inner::DoubleQuoted);
    case '`':
        return enter(context, Inner::Template);
    case '{':
        return openBrace(context, false);
    case '}':
        return closeBrace(context);
    case ')':
        return enter(context, Inner::Code, Previous::Either);
    case ']':
        return enter(context, Inner::Code, Previous::Operand);
    case '<':
        return enter(context, Inner::Code, Previous::Less);
    case '.':
        return enter(context, Inner::Code, Previous::Dot);
    case '+':
    case '-': {
        const Previous sign = character == '+' ? Previous::Plus : Previous::Minus;
        return enter(context, Inner::Code, context.previous == sign ? Previous::Either : sign);
    }
    default:
        if (!isSpace(character))
            context.previous = Previous::Operator;
    }
}

/// In a string, a template or a regular expression.
void trackLiteral(Context& context, char character) {
    const Inner inner = context.inner;
    const Previous previous = context.previous;
    context.previous = Previous::Operator;
    if (previous == Previous::Backslash) {
        context.previous = character == '\r' ? Previous::Continuation : Previous::Operator;
    } else if (character == '\\') {
        context.previous = Previous::Backslash;
    } else if (inner == Inner::Template) {
        if (character == '`')
            enter(context, Inner::Code, Previous::Operand);
        else if (character == '{' && previous == Previous::Dollar)
            openBrace(context, true);
        else if (character == '$')
            context.previous = Previous::Dollar;
    } else if (isLineBreak(character) && previous != Previous::Continuation) {
        context.doubt = Doubt::Lasting; // That is no valid script, so something was misread.
        enter(context, Inner::Code);
    } else if (inner == Inner::RegexClass || (inner == Inner::Regex && character == '[')) {
        context.inner = character == ']' ? Inner::Regex : Inner::RegexClass;
    } else if (character == (inner == Inner::Regex ? '/' : inner == Inner::SingleQuoted ? '\'' : '"')) {
        enter(context, Inner::Code, Previous::Operand);
    }
}

void trackAfterSlash(Context& context, char character) {
    const Previous previous = context.previous;
    if (character == '/' || character == '*')
        return enter(context, character == '/' ? Inner::LineComment : Inner::BlockComment, previous);
    const bool isUnsure = previous == Previous::Either || previous == Previous::Dot;
    if (isUnsure)
        context.doubt = std::max(context.doubt, Doubt::ThisLine);
    if (previous == Previous::Less)
        context.doubt = Doubt::Lasting; // An end tag: this is a template or JSX, and no plain script.
    const bool divides = isUnsure ? std::string_view("'\"`\\[^").find(character) == std::string_view::npos
                                  : previous == Previous::Operand;
    enter(context, divides ? Inner::Code : Inner::Regex);
    trackScript(context, character);
}

} // namespace

void trackScript(Context& context, char character) {
    // A regular expression ends on its line. Both readings agree again after it, unless one of these came first.
    if (context.doubt == Doubt::ThisLine && std::string_view("'\"`/{}").find(character) != std::string_view::npos)
        context.doubt = Doubt::Lasting;
    else if (context.doubt == Doubt::ThisLine && isLineBreak(character))
        context.doubt = Doubt::None;

    switch (context.inner) {
    case Inner::Code:
        return trackCode(context, character);
    case Inner::Slash:
        return trackAfterSlash(context, character);
    case Inner::LineComment:
        context.inner = isLineBreak(character) ? Inner::Code : Inner::LineComment;
        return;
    case Inner::BlockComment:
    case Inner::BlockCommentStar:
        context.inner = character == '*'                                               ? Inner::BlockCommentStar
                        : character == '/' && context.inner == Inner::BlockCommentStar ? Inner::Code
                                                                                       : Inner::BlockComment;
        return;
    default:
        return trackLiteral(context, character);
    }
}

} // namespace heitml
