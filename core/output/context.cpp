#include "output/context.hpp"

#include "output/trackers.hpp"

namespace heitml {
namespace {

Place placeInHtml(const Context& context) {
    if (context.state == HtmlState::Data || (context.state == HtmlState::RawText && context.element < Element::Script))
        return context.previous == Previous::StartTag ? Place::Other : Place::Text;
    if (context.state != HtmlState::Value || context.delimiter == '\0')
        return Place::Other;
    if (context.attribute == Attribute::Plain)
        return Place::Attribute;
    if (context.attribute != Attribute::Url && context.attribute != Attribute::CodeUrl)
        return Place::Other;
    if (context.inner == Inner::UrlQuery)
        return Place::UrlQuery;
    return context.inner == Inner::UrlPath ? Place::UrlPath : Place::Other;
}

} // namespace

Context Context::startOf(Language language) {
    Context start;
    start.language = language;
    start.place = language == Language::Plain ? Place::Raw : language == Language::Html ? Place::Text : Place::Other;
    start.inner = language == Language::Script ? Inner::Code
                  : language == Language::Csv  ? Inner::FieldStart
                                               : Inner::None;
    return start;
}

Context advance(Context context, std::string_view text, const Rules& rules) {
    if (context.previous >= Previous::OneBracket)
        trackEnding(context, text);
    if (context.language == Language::Html) {
        trackHtml(context, text, rules);
        context.place = placeInHtml(context);
    } else if (context.language == Language::Xhtml) {
        trackHtml(context, text, rules);
    } else if (context.language == Language::Xml) {
        trackXml(context, text);
    } else if (context.language == Language::Css) {
        for (const char character : text)
            trackStyle(context, character);
    } else if (context.language == Language::Script) {
        for (const char character : text)
            trackScript(context, character);
    } else if (context.language == Language::Csv) {
        for (const char character : text)
            trackCsv(context, character);
    }
    return context;
}

bool isSamePlace(const Context& left, const Context& right) {
    if (left.isInTag() || right.isInTag())
        return left.isInTag() && right.isInTag() && left.element == right.element;
    // One neutral character settles whatever is half read.
    const Context first = advance(left, "~");
    const Context second = advance(right, "~");
    return first.state == second.state && first.element == second.element && first.attribute == second.attribute &&
           first.delimiter == second.delimiter && first.count == second.count && first.braces == second.braces &&
           first.phase == second.phase && first.headDepth == second.headDepth &&
           (first.inner == second.inner || (first.isInUrl() && second.isInUrl()));
}

} // namespace heitml
