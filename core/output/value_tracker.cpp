// The value of an attribute that holds a URL or a script. A browser decodes references first, so this does too.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// The references for characters that mean something in a URL or a script. The first four need no semicolon.
constexpr auto referenceNames =
    std::to_array<std::string_view>({"amp", "quot", "lt", "gt", "apos", "grave", "sol", "bsol", "colon", "quest", "num",
                                     "Tab", "NewLine", "AMP", "QUOT"});
constexpr std::string_view referenceCharacters = "&\"<>'`/\\:?#\t\n&\"";
static_assert(referenceNames.size() == referenceCharacters.size());
constexpr std::string_view legacyCharacters = referenceCharacters.substr(0, 4);
constexpr int pastAscii = 0x80;

constexpr auto schemes = std::to_array<std::string_view>({"javascript", "http", "https", "mailto", "tel", "ftp"});

void trackDecoded(Context& context, char character) {
    if (context.isInUrl())
        return trackUrl(context, character);
    // A script in a URL loses its line breaks and tabs, and is percent-decoded, before it runs.
    if (context.attribute == Attribute::ScriptUrl && (isLineBreak(character) || character == '\t'))
        return;
    if (context.attribute == Attribute::ScriptUrl && character == '%')
        context.doubt = Doubt::Lasting;
    trackScript(context, character);
}

/// Each of these two gives false when the character is no part of the reference, and must be read by itself.
bool trackNumber(Context& context, char character) {
    const bool isHexadecimal = context.state == HtmlState::ValueHexadecimal;
    const char letter = toLower(character);
    if (!isHexadecimal && letter == 'x' && context.count == 0) {
        context.state = HtmlState::ValueHexadecimal;
        return true;
    }
    if (isDigit(letter) || (isHexadecimal && letter >= 'a' && letter <= 'f')) {
        const int digit = isDigit(letter) ? letter - '0' : letter - 'a' + 10;
        context.count =
            static_cast<std::uint8_t>(std::min(context.count * (isHexadecimal ? 16 : 10) + digit, pastAscii));
        return true;
    }
    context.state = HtmlState::Value;
    trackDecoded(context, context.count == 0 ? '#' : static_cast<char>(context.count));
    context.count = 0;
    return character == ';';
}

bool trackName(Context& context, char character) {
    const std::string_view letters = context.word.letters(referenceNames);
    const bool wasPossible = context.word.isPossible();
    if (character == '#' && wasPossible && letters.empty()) {
        context.state = HtmlState::ValueDecimal;
        return true;
    }
    if (isLetterOrDigit(character)) {
        context.word.add(referenceNames, character);
        return true;
    }
    context.word = {};
    context.state = HtmlState::Value;
    const auto* const name = std::find(referenceNames.begin(), referenceNames.end(), letters);
    if (name != referenceNames.end()) {
        const char decoded = referenceCharacters[static_cast<std::size_t>(name - referenceNames.begin())];
        if (character == ';' || (character != '=' && legacyCharacters.find(decoded) != std::string_view::npos)) {
            trackDecoded(context, decoded);
            return character == ';';
        }
    }
    trackDecoded(context, '&');
    if (!wasPossible || !letters.empty()) {
        trackDecoded(context, '_'); // Stands for the name.
        if (character == ';' && context.isInScript())
            context.doubt = Doubt::Lasting;
    }
    return false;
}

bool isSchemeCharacter(char character) {
    return isLetterOrDigit(character) || character == '+' || character == '-' || character == '.';
}

void enter(Context& context, Inner inner) {
    context.inner = inner;
    context.previous = Previous::Operator;
    context.innerWord = {};
}

} // namespace

void trackValue(Context& context, char character) {
    if (context.isInReference() &&
        (context.state == HtmlState::ValueReference ? trackName(context, character) : trackNumber(context, character)))
        return;
    if (character == '&')
        context.state = HtmlState::ValueReference;
    else
        trackDecoded(context, character);
}

/// Follows the URL standard, in which a backslash is a slash, and tabs and line breaks are not there at all.
void trackUrl(Context& context, char character) {
    const Inner state = context.inner;
    if (character == ';' && context.attribute == Attribute::UrlList)
        return enter(context, Inner::UrlStart);
    if (state == Inner::UrlQuery || isLineBreak(character) || character == '\t' ||
        (state == Inner::UrlStart && static_cast<unsigned char>(character) <= ' '))
        return;
    if (character == '?' || character == '#')
        return enter(context, Inner::UrlQuery);
    const bool isSlash = character == '/' || character == '\\';
    if (state == Inner::UrlStart ? isLetter(character) : state == Inner::UrlScheme && isSchemeCharacter(character)) {
        context.inner = Inner::UrlScheme;
        context.innerWord.add(schemes, toLower(character));
    } else if (state == Inner::UrlScheme && character == ':') {
        const bool isScript = context.innerWord.letters(schemes) == schemes[0];
        context.attribute = isScript ? Attribute::ScriptUrl : context.attribute;
        enter(context, isScript ? Inner::Code : Inner::UrlAfterScheme);
    } else if (state == Inner::UrlAfterScheme || state == Inner::UrlBeforeHost) {
        enter(context, isSlash ? Inner::UrlBeforeHost : Inner::UrlHost);
    } else if (isSlash) {
        enter(context, state == Inner::UrlStart   ? Inner::UrlSlash
                       : state == Inner::UrlSlash ? Inner::UrlBeforeHost
                                                  : Inner::UrlPath);
    } else if (state != Inner::UrlHost) {
        enter(context, Inner::UrlPath);
    }
}

bool isHarmlessScheme(const Context& context) {
    return context.attribute != Attribute::CodeUrl &&
           std::find(schemes.begin() + 1, schemes.end(), context.innerWord.letters(schemes)) != schemes.end();
}

} // namespace heitml
