// The value of an attribute that holds another language. A browser decodes references first, so this does too.
#include "output/trackers.hpp"
#include "support/ascii.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

/// The references for characters that mean something in a URL or a script. The first five need no semicolon.
constexpr auto referenceNames =
    std::to_array<std::string_view>({"amp", "quot", "lt", "gt", "nbsp", "apos", "grave", "sol", "bsol", "colon",
                                     "quest", "num", "Tab", "NewLine", "AMP", "QUOT", "LT", "GT"});
constexpr std::string_view referenceCharacters = "&\"<> '`/\\:?#\t\n&\"<>";
static_assert(referenceNames.size() == referenceCharacters.size());
constexpr std::string_view legacyCharacters = referenceCharacters.substr(0, 5);
constexpr int noBreakSpace = 0xA0;
/// Stands for every number from here on.
constexpr int largestReference = 0xFF;

/// Outside its square brackets, a trigger is plain words.
void trackTrigger(Context& context, char character) {
    if (context.isInScript())
        trackScript(context, character);
    else if (character == '[')
        context.enter(Inner::Code);
    if (context.inner != Inner::Code)
        return;
    if (character == '[' && context.braces < 0x80)
        context.braces = static_cast<std::uint8_t>(context.braces * 2);
    else if (character == ']' && context.braces > 1)
        context.braces /= 2;
    if (context.braces == 1)
        context.enter(Inner::None);
}

/// A script in a URL loses its line breaks and tabs, and is percent-decoded, before it runs.
void trackScriptUrl(Context& context, char character) {
    if (character == '%')
        context.doubt = Doubt::Lasting;
    if (!isLineBreak(character) && character != '\t')
        trackScript(context, character);
}

void trackNumbered(Context& context, int number) {
    // It may be a blank or a line break, which only a string takes as it takes a letter.
    if (number == largestReference && context.isInScript() && !context.isInScriptString())
        context.doubt = Doubt::Lasting;
    trackInner(context, number == 0              ? '#'
                        : number == noBreakSpace ? ' '
                        : number < 0x80          ? static_cast<char>(number)
                                                 : '_');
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
            static_cast<std::uint8_t>(std::min(context.count * (isHexadecimal ? 16 : 10) + digit, largestReference));
        return true;
    }
    context.state = HtmlState::Value;
    trackNumbered(context, context.count);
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
            trackInner(context, decoded);
            return character == ';';
        }
    }
    trackInner(context, '&');
    if (!wasPossible || !letters.empty()) {
        trackInner(context, '_'); // Stands for the name.
        if (character == ';' && context.isInScript())
            context.doubt = Doubt::Lasting;
    }
    return false;
}

} // namespace

void trackValue(Context& context, char character) {
    if (context.isInReference() &&
        (context.state == HtmlState::ValueReference ? trackName(context, character) : trackNumber(context, character)))
        return;
    if (character == '&')
        context.state = HtmlState::ValueReference;
    else
        trackInner(context, character);
}

void trackInner(Context& context, char character) {
    if (context.isInStyle())
        trackStyle(context, character);
    else if (context.attribute == Attribute::SourceSet)
        trackSourceSet(context, character);
    else if (context.attribute == Attribute::Refresh)
        trackRefresh(context, character);
    else if (context.attribute == Attribute::Trigger)
        trackTrigger(context, character);
    else if (context.attribute == Attribute::ScriptUrl)
        trackScriptUrl(context, character);
    else if (context.isInUrl())
        trackUrl(context, character);
    else if (context.isInScript())
        trackScript(context, character);
}

} // namespace heitml
