// URLs, and the two attributes that hold them in a small language of their own.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <array>

namespace heitml {
namespace {

/// A value may supply all but the first. From `mailto` on, a path follows and no host.
constexpr auto schemes =
    std::to_array<std::string_view>({"javascript", "http", "https", "ftp", "mailto", "tel", "sms"});
constexpr std::size_t firstWithoutHost = 4;

constexpr auto refreshLabel = std::to_array<std::string_view>({"url"});

bool isSchemeCharacter(char character) {
    return isLetterOrDigit(character) || character == '+' || character == '-' || character == '.';
}

void endScheme(Context& context) {
    const std::size_t scheme = context.innerWord.indexIn(schemes);
    if (scheme == 0 && context.attribute >= Attribute::Url && context.attribute <= Attribute::UrlList) {
        context.attribute = Attribute::ScriptUrl;
        return context.enter(Inner::Code);
    }
    context.enter(scheme >= firstWithoutHost && isHarmlessScheme(context) ? Inner::UrlPath : Inner::UrlAfterScheme);
}

/// A `meta` that has not called itself a refresh yet is taken for one only if it says `url=`.
void trackRefreshLabel(Context& context, char character) {
    const std::string_view letters = context.innerWord.letters(refreshLabel);
    if (letters == refreshLabel[0] && (isSpace(character) || character == '=')) {
        if (character == '=') {
            context.phase = Phase::BeforeUrl;
            context.enter(Inner::UrlStart);
        }
        return;
    }
    context.innerWord.add(refreshLabel, toLower(character));
    if (context.innerWord.isPossible())
        return;
    const bool isRefresh = context.element == Element::RefreshMeta;
    context.attribute = isRefresh ? Attribute::Refresh : Attribute::Plain;
    context.phase = isRefresh ? Phase::BeforeUrl : Phase::None;
    context.enter(isRefresh ? Inner::UrlStart : Inner::None);
    if (!isRefresh)
        return;
    for (const char letter : letters)
        trackRefresh(context, letter);
    trackRefresh(context, character);
}

} // namespace

/// Follows the URL standard, in which a backslash is a slash, and tabs and line breaks are not there at all.
void trackUrl(Context& context, char character) {
    const Inner state = context.inner;
    if (character == ';' && context.attribute == Attribute::UrlList)
        return context.enter(Inner::UrlStart);
    if (state == Inner::UrlQuery || isLineBreak(character) || character == '\t' ||
        (state == Inner::UrlStart && static_cast<unsigned char>(character) <= ' '))
        return;
    const bool isSlash = character == '/' || character == '\\';
    if (character == '?' || character == '#') {
        context.enter(Inner::UrlQuery);
    } else if (state == Inner::UrlStart ? isLetter(character)
                                        : state == Inner::UrlScheme && isSchemeCharacter(character)) {
        context.inner = Inner::UrlScheme;
        context.innerWord.add(schemes, toLower(character));
    } else if (state == Inner::UrlScheme && character == ':') {
        endScheme(context);
    } else if (state == Inner::UrlAfterScheme || state == Inner::UrlBeforeHost) {
        context.enter(isSlash ? Inner::UrlBeforeHost : Inner::UrlHost);
    } else if (isSlash) {
        context.enter(state == Inner::UrlStart   ? Inner::UrlSlash
                      : state == Inner::UrlSlash ? Inner::UrlBeforeHost
                                                 : Inner::UrlPath);
    } else if (state != Inner::UrlHost) {
        context.enter(Inner::UrlPath);
    }
    context.hasAuthoredPath =
        context.inner == Inner::UrlScheme || context.inner == Inner::UrlSlash || context.inner == Inner::UrlPath;
}

bool isHarmlessScheme(const Context& context) {
    const std::size_t scheme = context.innerWord.indexIn(schemes);
    return context.attribute != Attribute::CodeUrl && scheme > 0 && scheme < schemes.size();
}

/// As in `a.png 1x, b.png 2x`. A comma inside a URL is part of it.
void trackSourceSet(Context& context, char character) {
    if (context.phase == Phase::Descriptors) {
        if (character == ',') {
            context.phase = Phase::None;
            context.enter(Inner::UrlStart);
        }
    } else if (context.inner == Inner::UrlStart && (isSpace(character) || character == ',')) {
        return;
    } else if (isSpace(character)) {
        const bool isOver = context.phase == Phase::AfterComma;
        context.phase = isOver ? Phase::None : Phase::Descriptors;
        context.enter(isOver ? Inner::UrlStart : Inner::None);
    } else {
        context.phase = character == ',' ? Phase::AfterComma : Phase::None;
        trackUrl(context, character);
    }
}

/// As in `5; url=/next`.
void trackRefresh(Context& context, char character) {
    const bool separates = isSpace(character) || character == ';' || character == ',';
    switch (context.phase) {
    case Phase::None:
    case Phase::Delay:
        if (isDigit(character) || character == '.') {
            context.phase = Phase::Delay;
        } else if (context.phase == Phase::Delay && separates) {
            context.phase = Phase::AfterDelay;
        } else if (!isSpace(character)) {
            context.phase = Phase::None;
            context.attribute = Attribute::Plain;
        }
        return;
    case Phase::AfterDelay:
        if (separates)
            return;
        context.phase = Phase::Label;
        [[fallthrough]];
    case Phase::Label:
        return trackRefreshLabel(context, character);
    case Phase::BeforeUrl:
        if (isSpace(character) || opensQuotedUrl(context, character))
            return;
        [[fallthrough]];
    default:
        return trackUrl(context, character);
    }
}

} // namespace heitml
