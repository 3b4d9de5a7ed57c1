// Follows CSS's tokenizer as far as is needed to know when text is the URL in a `url(…)`.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <array>

namespace heitml {
namespace {

constexpr auto urlFunction = std::to_array<std::string_view>({"url"});

void enter(Context& context, Phase phase, Inner inner = Inner::None) {
    context.phase = phase;
    context.enter(inner);
}

void trackRules(Context& context, char character) {
    if (isLetterOrDigit(character) || !isAscii(character) || character == '-' || character == '_' || character == '#' ||
        character == '@')
        context.innerWord.add(urlFunction, toLower(character));
    else if (character == '(' && context.innerWord.isWhole(urlFunction))
        enter(context, Phase::BeforeUrl, Inner::UrlStart);
    else
        enter(context, character == '/'    ? Phase::StyleSlash
                       : character == '\'' ? Phase::SingleQuoted
                       : character == '"'  ? Phase::DoubleQuoted
                                           : Phase::None);
}

/// In a string or a URL.
void trackUpTo(Context& context, char character, char end) {
    if (character == end || (end != ')' && (isLineBreak(character) || character == '\f')))
        enter(context, Phase::None);
    else if (context.isInUrl())
        trackUrl(context, character);
}

void trackUnescaped(Context& context, char character) {
    switch (context.phase) {
    case Phase::BeforeUrl:
        if (!isSpace(character) && !opensQuotedUrl(context, character))
            trackUpTo(context, character, ')');
        return;
    case Phase::BareUrl:
        return trackUpTo(context, character, ')');
    case Phase::SingleQuoted:
        return trackUpTo(context, character, '\'');
    case Phase::DoubleQuoted:
        return trackUpTo(context, character, '"');
    default:
        return trackRules(context, character);
    }
}

} // namespace

bool opensQuotedUrl(Context& context, char character) {
    context.phase = character == '\'' ? Phase::SingleQuoted : character == '"' ? Phase::DoubleQuoted : Phase::BareUrl;
    return context.phase != Phase::BareUrl;
}

void trackStyle(Context& context, char character) {
    const Phase phase = context.phase;
    if (phase == Phase::StyleComment || phase == Phase::StyleCommentStar) {
        context.phase = character == '*'                                       ? Phase::StyleCommentStar
                        : character == '/' && phase == Phase::StyleCommentStar ? Phase::None
                                                                               : Phase::StyleComment;
        return;
    }
    if (phase == Phase::StyleSlash) {
        context.phase = character == '*' ? Phase::StyleComment : Phase::None;
        if (character == '*')
            return;
    }
    if (context.isEscaped) {
        context.isEscaped = character == '\r'; // CR and LF are one line break.
        trackUnescaped(context, '_');          // Stands for the character.
    } else if (character == '\\') {
        context.isEscaped = true;
    } else {
        trackUnescaped(context, character);
    }
}

} // namespace heitml
