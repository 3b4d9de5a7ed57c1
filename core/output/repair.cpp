#include "output/repair.hpp"

#include "output/trackers.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"

namespace heitml {
namespace {

bool completesEnding(Previous mark, std::string_view text) {
    return ((mark == Previous::OneBracket || mark == Previous::TwoBrackets) && text.starts_with("]>")) ||
           ((mark == Previous::TwoBrackets || mark == Previous::AlmostEnded) && text.starts_with('>'));
}

} // namespace

void noteEnding(Context& context, std::string_view written) {
    if (context.state == HtmlState::BogusComment && written.ends_with('?'))
        context.previous = Previous::AlmostEnded;
    else if ((context.state == HtmlState::Data || context.state == HtmlState::Cdata) && written.ends_with(']'))
        context.previous = written.ends_with("]]") ? Previous::TwoBrackets : Previous::OneBracket;
}

void noteEmptySegment(Context& context, std::string_view value) {
    // The same mark serves as for a scheme: in both, the text after the value decides where the URL leads.
    if (followsLeadingSlash(context) && value.find_first_not_of(ignoredInUrl) == std::string_view::npos)
        context.previous = Previous::ValueInScheme;
}

std::string_view repairBefore(Context context, std::string_view text) {
    if (context.state == HtmlState::AfterEmptyValue && !text.empty())
        return isSpace(text.front()) || text.front() == '>' || text.starts_with("/>") ? "\"\"" : "";
    if (completesEnding(context.previous, text))
        return context.state == HtmlState::Cdata  ? "]]><![CDATA["
               : context.state == HtmlState::Data ? "<![CDATA[]]>"
                                                  : " ";
    for (std::size_t offset = 0; context.previous == Previous::ValueInScheme && offset < text.size(); ++offset) {
        const bool isHarmless = isHarmlessScheme(context);
        context = advance(context, text.substr(offset, 1));
        if (context.inner == Inner::UrlBeforeHost)
            return "."; // A browser reads `/./a` as `/a`.
        if (context.inner == Inner::UrlAfterScheme || context.inner == Inner::UrlHost || context.isInScript())
            return isHarmless ? "" : invalidUrl;
    }
    return {};
}

void checkNamesBefore(Context context, std::string_view text) {
    if (context.previous == Previous::EmptyName && trimSpace(text).starts_with('='))
        fail("<?>: an empty value cannot stand before '=' in a tag, where an attribute needs its name",
             "to leave an attribute out, print an object with the format \"P\"");
    if (context.previous != Previous::ValueInTagName)
        return;
    const std::size_t end = text.find_first_of(" \t\f\r\n/>");
    if (end == std::string_view::npos)
        return;
    if (const std::string_view name = specialElementIn(advance(context, text.substr(0, end))); !name.empty())
        fail(concat("<?>: a value cannot name the element ", quote(name), ", which changes how the text in it is read"),
             "write that tag in the page itself");
}

} // namespace heitml
