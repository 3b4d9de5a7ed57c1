// In XML one escaper serves everywhere but in a comment, so comments are all that this looks for.
#include "output/trackers.hpp"

#include <algorithm>
#include <array>

namespace heitml {
namespace {

constexpr auto openings = std::to_array<std::string_view>({"<!--", "<![CDATA["});

void trackOpening(Context& context, char character) {
    if (character == '<')
        context.word = {};
    context.word.add(openings, character);
    context.state = HtmlState::Declaration;
    if (context.word.isPossible() && !context.word.isWhole(openings))
        return;
    const std::size_t opening = context.word.indexIn(openings);
    context.state = opening == 0 ? HtmlState::Comment : opening == 1 ? HtmlState::Cdata : HtmlState::Data;
    context.word = {};
}

} // namespace

void trackXml(Context& context, std::string_view text) {
    for (std::size_t offset = 0; offset < text.size(); ++offset) {
        if (context.state == HtmlState::Data && (offset = text.find('<', offset)) == std::string_view::npos)
            return;
        const char character = text[offset];
        if (context.state <= HtmlState::Declaration) {
            trackOpening(context, character);
            continue;
        }
        const bool continuesRun = character == (context.state == HtmlState::Cdata ? ']' : '-');
        if (character == '>' && context.count == 2)
            context.state = HtmlState::Data;
        context.count = continuesRun ? static_cast<std::uint8_t>(std::min(context.count + 1, 2)) : 0;
    }
}

} // namespace heitml
