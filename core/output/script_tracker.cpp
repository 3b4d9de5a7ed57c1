// Follows JavaScript's lexical grammar. Where that depends on the syntax, it guesses and records its doubt.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// A slash after one of these starts a regular expression. The first three may also be variables, and the last
/// four have a head in parentheses.
constexpr auto keywords = std::to_array<std::string_view>(
    {"of",    "yield",    "await",    "return", "typeof", "case",       "in",      "do",
     "else",  "void",     "delete",   "throw",  "new",    "instanceof", "default", "extends",
     "break", "continue", "debugger", "if",     "for",    "while",      "with"});
constexpr std::size_t firstReserved = 3;
constexpr std::size_t firstControl = keywords.size() - 4;

/// ECMAScript's line terminators outside ASCII, and then its white space. Any other such character in code is part of
/// a name, or an error that keeps the whole script from running.
constexpr auto wideBlanks = std::to_array<std::string_view>(
    {"\u2028", "\u2029", "\u00A0", "\u1680", "\u2000", "\u2001", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006",
     "\u2007", "\u2008", "\u2009", "\u200A", "\u202F", "\u205F", "\u3000", "\uFEFF"});
constexpr std::ptrdiff_t lineTerminatorCount = 2;
/// How their bytes start. Context::partialBlank is an index in this.
constexpr auto partialBlanks = std::to_array<std::string_view>(
    {"", "\xC2", "\xE1", "\xE1\x9A", "\xE2", "\xE2\x80", "\xE2\x81", "\xE3", "\xE3\x80", "\xEF", "\xEF\xBB"});

void trackCharacter(Context& context, char character);

void endWord(Context& context) {
    const std::size_t keyword = context.innerWord.indexIn(keywords);
    context.enter(Inner::Code, keyword == keywords.size() ? Previous::Operand
                               : keyword < firstReserved  ? Previous::Either
                               : keyword >= firstControl  ? Previous::Control
                                                          : Previous::Operator);
}

/// A blank or a comment keeps two marks from being one operator. A line break may end a statement, as after `let x`.
void separate(Context& context, char character) {
    const Previous previous = context.previous;
    if (previous == Previous::Dashes || (previous == Previous::Operand && isLineBreak(character)))
        context.previous = Previous::Either;
    else if (previous != Previous::Operand && previous != Previous::Either && previous != Previous::Dot &&
             previous != Previous::Control)
        context.previous = Previous::Operator;
}

void openParenthesis(Context& context) {
    // A head that is too deep to count is forgotten, which leaves its end in doubt.
    if (context.headDepth > 0 || context.previous == Previous::Control)
        context.headDepth = (context.headDepth + 1U) & 0xFU;
    context.enter(Inner::Code);
}

void closeParenthesis(Context& context) {
    context.enter(Inner::Code, context.headDepth == 1 ? Previous::Operator : Previous::Either);
    if (context.headDepth > 0)
        context.headDepth = (context.headDepth - 1U) & 0xFU;
}

void openBrace(Context& context, bool isSubstitution) {
    if (context.braces >= 0x80)
        context.doubt = Doubt::Lasting;
    else if (context.braces > 1 || isSubstitution)
        context.braces = static_cast<std::uint8_t>(context.braces * 2 + (isSubstitution ? 1 : 0));
    context.enter(Inner::Code);
}

void closeBrace(Context& context) {
    const bool endsSubstitution = context.braces > 1 && context.braces % 2 == 1;
    context.braces = static_cast<std::uint8_t>(std::max(context.braces / 2, 1));
    context.enter(endsSubstitution ? Inner::Template : Inner::Code, Previous::Either);
}

/// Gives whether the character belongs to a name or a number.
bool trackWord(Context& context, char character) {
    const Previous previous = context.previous;
    if (previous == Previous::BracedEscape || (context.isEscaped && character == '{')) {
        context.previous = character == '}' ? Previous::Word : Previous::BracedEscape;
        context.isEscaped = false;
        return true;
    }
    context.isEscaped = character == '\\' || (context.isEscaped && character == 'u');
    const bool isPoint = character == '.' && previous == Previous::Digits;
    if (!isLetterOrDigit(character) && character != '_' && character != '$' && character != '\\' && !isPoint)
        return false;
    // A property may be named like a keyword.
    const bool isProperty = previous == Previous::Dot || previous == Previous::Hash;
    context.innerWord.add(keywords, isProperty ? '.' : character);
    const bool isWholeNumber = previous == Previous::Digits
                                   ? isDigit(character) || character == '_'
                                   : isDigit(character) && previous != Previous::Word && !isProperty;
    context.previous = isWholeNumber ? Previous::Digits : Previous::Word;
    return true;
}

/// The marks that mean more after certain others. `<!--` and `#!` start comments, and so may `-->`.
void trackMark(Context& context, char character) {
    const Previous previous = context.previous;
    if ((character == '-' && previous == Previous::LessBangDash) || (character == '!' && previous == Previous::Hash))
        return context.enter(Inner::LineComment, Previous::Either);
    if (character == '>' && previous == Previous::Dashes && context.doubt == Doubt::None)
        context.doubt = Doubt::ThisLine;
    Previous& next = context.previous;
    if (character == '<')
        next = previous == Previous::Less ? Previous::Operator : Previous::Less;
    else if (character == '!')
        next = previous == Previous::Less ? Previous::LessBang : Previous::Operator;
    else if (character == '-')
        next = previous == Previous::Minus      ? Previous::Dashes
               : previous == Previous::LessBang ? Previous::LessBangDash
                                                : Previous::Minus;
    else if (character == '+')
        next = previous == Previous::Plus ? Previous::Either : Previous::Plus;
    else if (character == '.')
        next = previous == Previous::Dot    ? Previous::Dots
               : previous == Previous::Dots ? Previous::Operator
                                            : Previous::Dot;
    else
        next = character == '#' ? Previous::Hash : Previous::Operator;
}

void trackCode(Context& context, char character) {
    if (trackWord(context, character))
        return;
    if (context.previous == Previous::Word || context.previous == Previous::Digits)
        endWord(context);
    switch (character) {
    case '/':
        context.inner = Inner::Slash;
        return;
    case '\'':
        return context.enter(Inner::SingleQuoted);
    case '"':
        return context.enter(Inner::DoubleQuoted);
    case '`':
        return context.enter(Inner::Template);
    case '{':
        return openBrace(context, false);
    case '}':
        return closeBrace(context);
    case '(':
        return openParenthesis(context);
    case ')':
        return closeParenthesis(context);
    case ']':
        return context.enter(Inner::Code, Previous::Operand);
    default:
        return isSpace(character) ? separate(context, character) : trackMark(context, character);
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
            context.enter(Inner::Code, Previous::Operand);
        else if (character == '{' && previous == Previous::Dollar)
            openBrace(context, true);
        else if (character == '$')
            context.previous = Previous::Dollar;
    } else if (isLineBreak(character) && (previous != Previous::Continuation || character == '\r')) {
        context.doubt = Doubt::Lasting; // That is no valid script, so something was misread.
        context.enter(Inner::Code);
    } else if (inner == Inner::RegexClass || (inner == Inner::Regex && character == '[')) {
        context.inner = character == ']' ? Inner::Regex : Inner::RegexClass;
    } else if (character == (inner == Inner::Regex ? '/' : inner == Inner::SingleQuoted ? '\'' : '"')) {
        context.enter(Inner::Code, Previous::Operand);
    }
}

void trackAfterSlash(Context& context, char character) {
    const Previous previous = context.previous;
    if (character == '/' || character == '*') {
        context.inner = character == '/' ? Inner::LineComment : Inner::BlockComment;
        return separate(context, character);
    }
    const bool isUnsure = previous == Previous::Either || previous == Previous::Dashes || previous == Previous::Dot;
    if (isUnsure && context.doubt == Doubt::None)
        context.doubt = Doubt::ThisLine;
    if (previous == Previous::Less)
        context.doubt = Doubt::Lasting; // An end tag: this is a template or JSX, and no plain script.
    const bool divides = isUnsure ? std::string_view("'\"`\\[^").find(character) == std::string_view::npos
                                  : previous == Previous::Operand;
    context.enter(divides ? Inner::Code : Inner::Regex);
    trackCharacter(context, character);
}

/// Outside literals, a character past ASCII arrives as a blank, a line feed or an underscore.
void trackCharacter(Context& context, char character) {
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
        return separate(context, character);
    case Inner::BlockComment:
    case Inner::BlockCommentStar:
        context.inner = character == '*'                                               ? Inner::BlockCommentStar
                        : character == '/' && context.inner == Inner::BlockCommentStar ? Inner::Code
                                                                                       : Inner::BlockComment;
        return separate(context, character);
    default:
        return trackLiteral(context, character);
    }
}

void trackWideByte(Context& context, char byte) {
    const std::string_view start = partialBlanks[context.partialBlank];
    const auto isRead = [&](std::string_view bytes) {
        return bytes.size() == start.size() + 1 && bytes.back() == byte && bytes.starts_with(start);
    };
    context.partialBlank = 0;
    if (const auto* const partial = std::find_if(partialBlanks.begin(), partialBlanks.end(), isRead);
        partial != partialBlanks.end()) {
        context.partialBlank = static_cast<unsigned>(partial - partialBlanks.begin()) & 0xFU;
    } else if (const auto* const blank = std::find_if(wideBlanks.begin(), wideBlanks.end(), isRead);
               blank != wideBlanks.end()) {
        trackCharacter(context, blank - wideBlanks.begin() < lineTerminatorCount ? '\n' : ' ');
    } else {
        trackCharacter(context, '_');
        if (!start.empty())
            trackScript(context, byte);
    }
}

} // namespace

void trackScript(Context& context, char character) {
    const bool isInLiteral = context.inner >= Inner::SingleQuoted && context.inner <= Inner::RegexClass;
    if (isInLiteral || (isAscii(character) && context.partialBlank == 0))
        trackCharacter(context, character == '\v' ? ' ' : character);
    else
        trackWideByte(context, character);
}

bool endsInKeyword(const Context& context) {
    return context.previous == Previous::Word && context.innerWord.indexIn(keywords) < firstControl;
}

} // namespace heitml
