// Tells apart the places that an XML parser reads differently: text, tags and their values, comments, CDATA sections
// and processing instructions.
#include "output/trackers.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr auto openings = std::to_array<std::string_view>({"<!--", "<![CDATA[", "<?"});
constexpr std::array openedStates{HtmlState::Comment, HtmlState::Cdata, HtmlState::BogusComment};

void trackXmlTag(Context& context, char character) {
    if (context.delimiter != '\0')
        context.delimiter = character == context.delimiter ? '\0' : context.delimiter;
    else if (character == '"' || character == '\'')
        context.delimiter = character;
    else if (character == '>')
        context.state = HtmlState::Data;
}

void trackOpening(Context& context, char character) {
    if (character == '<')
        context.word = {};
    context.word.add(openings, character);
    context.state = HtmlState::Declaration;
    if (context.word.isWhole(openings)) {
        context.state = openedStates[context.word.indexIn(openings)];
        context.word = {};
    } else if (!context.word.isPossible()) {
        context.state = HtmlState::XmlTag;
        context.word = {};
        trackXmlTag(context, character);
    }
}

/// Looks for `-->`, `]]>` or `?>`.
void trackSection(Context& context, char character) {
    const bool isInstruction = context.state == HtmlState::BogusComment;
    const char repeated = isInstruction ? '?' : context.state == HtmlState::Cdata ? ']' : '-';
    const int needed = isInstruction ? 1 : 2;
    if (character == '>' && context.count == needed)
        context.state = HtmlState::Data;
    context.count = character == repeated ? static_cast<std::uint8_t>(std::min(context.count + 1, needed)) : 0;
}

} // namespace

void trackXml(Context& context, std::string_view text) {
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (context.state == HtmlState::Data && (offset = text.find('<', offset)) == std::string_view::npos)
            return;
        const char character = text[offset];
        // A DOCTYPE has declarations and comments inside it.
        const bool opensInner = context.state == HtmlState::XmlTag && context.delimiter == '\0' && character == '<';
        if (context.state <= HtmlState::Declaration || opensInner)
            trackOpening(context, character);
        else if (context.state == HtmlState::XmlTag)
            trackXmlTag(context, character);
        else
            trackSection(context, character);
    }
}

void trackEnding(Context& context, std::string_view text) {
    if (!text.empty())
        context.previous =
            text == "]" && context.previous != Previous::AlmostEnded ? Previous::AlmostEnded : Previous::Operator;
}

} // namespace heitml
