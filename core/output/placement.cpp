#include "output/placement.hpp"

#include "output/csv_cell.hpp"
#include "output/html_escape.hpp"
#include "output/repair.hpp"
#include "output/trackers.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/references.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// Lets `append` add to the sink, and then moves the context over what it added.
template <class Append>
void track(Sink& sink, Append append) {
    const std::size_t start = sink.size();
    append();
    sink.budget().spend(sink.size() - start);
    sink.context = advance(sink.context, sink.view().substr(start));
}

/// After the start of a reference, an end tag or an escape, which a value's first characters could complete.
bool isHalfway(const Context& context) {
    return context.isInReference() || context.state > HtmlState::RawText || context.previous == Previous::Backslash ||
           context.previous == Previous::Dollar;
}

/// The context once whatever is half read has been ended by a character that completes nothing.
Context settled(Context context) {
    if (context.isInReference())
        trackValue(context, '&');
    if (context.inner == Inner::Slash)
        trackScript(context, ' ');
    return context;
}

void writeName(Sink& sink, std::string_view text) {
    const auto isAllowed = [](char character) { return isLetterOrDigit(character) || character == '-'; };
    const Context after = advance(sink.context, text);
    if (!std::all_of(text.begin(), text.end(), isAllowed) || (!text.empty() && after.attribute == Attribute::Script))
        fail(concat("<?>: ", quote(text),
                    " cannot stand in a tag, where a value may have only letters, digits and '-', ",
                    "and cannot name an event"),
             "to write attributes, print an object with the format \"P\"");
    sink.write(text);
}

void writeInScript(Sink& sink, Printable& value) {
    const Context context = settled(sink.context);
    const bool isInString = context.inner >= Inner::SingleQuoted && context.inner <= Inner::Template;
    const bool isInRegex = context.inner == Inner::Regex || context.inner == Inner::RegexClass;
    const bool isSure = context.doubt == Doubt::None && context.attribute != Attribute::ScriptUrl &&
                        (isInString || context.inner == Inner::Code);
    const ScriptEscaping escaping = isHalfway(sink.context) ? ScriptEscaping::Total
                                    : !isSure               ? ScriptEscaping::Strict
                                    : isInString            ? ScriptEscaping::Content
                                                            : ScriptEscaping::Literal;
    Sink escaped(sink.budget(), Language::Plain);
    if (isInString || isInRegex)
        escapeScript(escaped, value.text(), escaping);
    else
        value.appendLiteral(escaped, escaping);
    // Two slashes would start a comment, and two dashes are another operator.
    if (escaped.size() == 0 && context.inner == Inner::Regex)
        escaped.append("(?:)");
    if (escaped.view().starts_with('-') && sink.view().ends_with('-'))
        writeInner(sink, " ");
    writeInner(sink, escaped.view());
}

void writeInStyle(Sink& sink, std::string_view text) {
    Sink escaped(sink.budget(), Language::Plain);
    escapeStyle(escaped, text, isHalfway(sink.context) || sink.view().ends_with('&'));
    writeInner(sink, escaped.view());
}

/// Whether the text would give the URL a scheme, or a host, that no value may give it.
bool suppliesOrigin(Context context, std::string_view text) {
    const bool loadsCode = context.attribute == Attribute::CodeUrl;
    for (const char character : text) {
        if (context.inner == Inner::UrlScheme && character == ':' && !isHarmlessScheme(context))
            return true;
        trackUrl(context, character);
        if (loadsCode && (context.inner == Inner::UrlBeforeHost || context.inner == Inner::UrlHost))
            return true;
        if (context.inner >= Inner::UrlPath && context.attribute != Attribute::UrlList)
            break;
    }
    return false;
}

void writeInUrl(Sink& sink, std::string_view text) {
    const Context context = settled(sink.context);
    if (context.inner == Inner::UrlQuery)
        return track(sink, [&] { escapeUrlPart(sink, text); });
    writeInner(sink, suppliesOrigin(context, text) ? invalidUrl : text);
    if (sink.context.inner == Inner::UrlScheme && !text.empty())
        sink.context.previous = Previous::ValueInScheme;
}

/// The text of the script element that `page` ends in.
std::string_view scriptTextIn(std::string_view page) {
    std::size_t start = page.rfind('<');
    while (start > 0 && start < page.size() && !startsWithIgnoringCase(page.substr(start), "<script"))
        start = page.rfind('<', start - 1);
    return page.substr(page.find('>', start) + 1);
}

/// The context of markup inside markup has no room in ours, so it is worked out from the text each time.
void writeInDocument(Sink& sink, Printable& value) {
    const Context& context = sink.context;
    Sink inner(sink.budget(), Language::Html);
    if (!context.isInValue())
        inner.write(scriptTextIn(sink.view()));
    else if (context.delimiter != '\0')
        inner.write(decodeReferences(sink.view().substr(sink.view().rfind(context.delimiter) + 1)));
    else if (context.state >= HtmlState::Value)
        fail("<?>: a value cannot be joined to a srcdoc attribute that has no quotes");
    const std::size_t start = inner.size();
    sink.budget().spend(start);
    writeByPlace(inner, value);
    // The inner page is not there to be repaired later.
    if (inner.context.state == HtmlState::AfterEmptyValue)
        inner.append("\"\"");
    writeInner(sink, inner.view().substr(start));
}

/// After the `<` of what may become the end tag of a `title` or its like. A value may name the tag, and no more.
void writeInRawEndTag(Sink& sink, std::string_view text) {
    track(sink, [&] {
        if (!std::all_of(text.begin(), text.end(), isLetter) && isAscii(text.front())) {
            escapeAsReference(sink, text.front());
            text.remove_prefix(1);
        }
        escapeText(sink, text);
    });
}

} // namespace

void writeInner(Sink& sink, std::string_view text) {
    Context& context = sink.context;
    if (!context.isInValue())
        return sink.write(text);
    if (text.empty() && context.state == HtmlState::BeforeValue)
        context.state = HtmlState::AfterEmptyValue;
    track(sink, [&] {
        if (context.isInReference() && !text.empty() && isAscii(text.front())) {
            escapeAsReference(sink, text.front());
            text.remove_prefix(1);
        }
        context.delimiter != '\0' ? escapeAttribute(sink, text) : escapeUnquoted(sink, text);
    });
}

void writeByPlace(Sink& sink, Printable& value) {
    const Context& context = sink.context;
    sink.hasEscapedValue = true;
    switch (context.place) {
    case Place::Raw:
        return sink.append(value.text());
    case Place::Text:
        return escapeText(sink, value.text());
    case Place::Attribute:
        return escapeAttribute(sink, value.text());
    case Place::UrlQuery:
        return escapeUrlPart(sink, value.text());
    default:
        break;
    }
    if (context.language == Language::Csv)
        track(sink, [&] { appendInCsvRow(sink, value.text()); });
    else if (settled(context).isInScript())
        writeInScript(sink, value);
    else if (context.isInUrl())
        writeInUrl(sink, value.text());
    else if (context.isInTag())
        writeName(sink, value.text());
    else if (context.language == Language::Css || context.attribute == Attribute::Style ||
             (context.element == Element::Style && !context.isInValue()))
        writeInStyle(sink, value.text());
    else if (context.attribute == Attribute::Document)
        writeInDocument(sink, value);
    else if (context.isInValue())
        writeInner(sink, value.text());
    else if (context.state >= HtmlState::RawText)
        writeInRawEndTag(sink, value.text());
    else
        track(sink, [&] { escapeComment(sink, value.text()); });
}

} // namespace heitml
