#include "output/placement.hpp"

#include "output/csv_cell.hpp"
#include "output/html_escape.hpp"
#include "output/inner_document.hpp"
#include "output/repair.hpp"
#include "output/trackers.hpp"
#include "output/url_placement.hpp"
#include "output/xml_placement.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// After the start of a reference, an end tag or an escape, which a value's first characters could complete.
bool isHalfway(const Context& context) {
    return context.isInReference() || context.state > HtmlState::RawText || context.previous == Previous::Backslash ||
           context.previous == Previous::Dollar || context.isEscaped;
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
    const Attribute named = advance(advance(sink.context, text, sink.rules), " ", sink.rules).attribute;
    const bool namesScript = !text.empty() && (named == Attribute::Script || named == Attribute::Trigger);
    if (!std::all_of(text.begin(), text.end(), isAllowed) || namesScript)
        fail(concat("<?>: ", quote(text),
                    " cannot stand in a tag, where a value may have only letters, digits and '-', ",
                    "and cannot name an event or a script"),
             "to write attributes, print an object with the format \"P\"");
    sink.write(text);
    Context& context = sink.context;
    if (!text.empty() && context.state == HtmlState::TagName && context.element != Element::EndTag)
        context.previous = Previous::ValueInTagName;
    else if (text.empty() && context.state > HtmlState::TagName)
        context.previous = Previous::EmptyName;
}

/// Whether the literal would become one token with the code before it. Digits may join a name, as in `row<? n>`.
bool joinsCode(const Sink& sink, const Context& context, std::string_view literal) {
    if (literal.starts_with('-'))
        return sink.view().ends_with('-');
    return !literal.empty() && isLetterOrDigit(literal.front()) && endsInKeyword(context);
}

void writeInScript(Sink& sink, Printable& value) {
    const Context context = settled(sink.context);
    const bool isInString = context.isInScriptString();
    const bool isInRegex = context.inner == Inner::Regex || context.inner == Inner::RegexClass;
    // A URL is decoded once more, and htmx cuts a trigger up by rules of its own.
    const bool isReadTwice = context.attribute == Attribute::ScriptUrl || context.attribute == Attribute::Trigger;
    const bool isSure = context.doubt == Doubt::None && !isReadTwice && (isInString || context.inner == Inner::Code);
    const ScriptEscaping escaping = isHalfway(sink.context) ? ScriptEscaping::Total
                                    : !isSure               ? ScriptEscaping::Strict
                                    : isInString            ? ScriptEscaping::Content
                                                            : ScriptEscaping::Literal;
    Sink escaped(sink.budget(), Language::Plain);
    if (isInString || isInRegex)
        escapeScript(escaped, value.text(), escaping);
    else
        value.appendLiteral(escaped, escaping);
    // Two slashes would start a comment.
    if (escaped.size() == 0 && context.inner == Inner::Regex)
        escaped.append("(?:)");
    if (!isInString && joinsCode(sink, context, escaped.view()))
        writeInner(sink, " ");
    writeInner(sink, escaped.view());
}

void writeInStyle(Sink& sink, std::string_view text) {
    Sink escaped(sink.budget(), Language::Plain);
    escapeStyle(escaped, text, isHalfway(sink.context) || sink.view().ends_with('&'));
    writeInner(sink, escaped.view());
}

void writeInTrigger(Sink& sink, std::string_view text) {
    if (text.find('[') != std::string_view::npos)
        fail(concat("<?>: ", quote(text), " cannot stand in hx-trigger, where '[' starts a script"),
             "write the brackets in the page itself, with the value between them");
    writeInner(sink, text);
}

void writeInComment(Sink& sink, std::string_view text) {
    // XML allows no two dashes in a comment, and the author's may stand on both sides.
    const Context& context = sink.context;
    const bool partsDashes =
        text.empty() && context.isXml() && context.state >= HtmlState::CommentStart && context.count > 0;
    sink.writeWith([&] { escapeComment(sink, partsDashes ? " " : text); });
}

void writeAfterStartTag(Sink& sink, std::string_view text) {
    protectFirstLineBreak(sink, text);
    sink.writeWith([&] { escapeText(sink, text); });
}

/// In a path in an attribute with quotes, the context needs following only if the value leaves the path.
void writeInPath(Sink& sink, std::string_view text) {
    if (isPathPiece(sink.context, sink.rules))
        escapePathInAttribute(sink, text);
    else if (text.find('?') == std::string_view::npos && text.find('#') == std::string_view::npos)
        escapeAttribute(sink, text);
    else
        writeInner(sink, text);
}

/// After the `<` of what may become the end tag of a `title` or its like. A value may name the tag, and no more.
void writeInRawEndTag(Sink& sink, std::string_view text) {
    sink.writeWith([&] {
        if (!std::all_of(text.begin(), text.end(), isLetter) && isAscii(text.front())) {
            escapeAsReference(sink, text.front());
            text.remove_prefix(1);
        }
        escapeText(sink, text);
    });
}

void writeInOtherPlace(Sink& sink, Printable& value) {
    const Context& context = sink.context;
    const Context place = settled(context);
    if (context.language == Language::Csv)
        sink.writeWith([&] { appendInCsvRow(sink, value.text()); });
    else if (context.isInTag())
        writeName(sink, value.text());
    else if (place.isInScript())
        writeInScript(sink, value);
    else if (context.isInStyle() && (!place.isInUrl() || context.isEscaped || context.state > HtmlState::RawText))
        writeInStyle(sink, value.text());
    else if (place.isInUrl() || context.attribute == Attribute::SourceSet || context.attribute == Attribute::Refresh)
        writeInUrl(sink, place, value.text());
    else if (context.attribute == Attribute::Document)
        InnerDocument::write(sink, value);
    else if (context.attribute == Attribute::Trigger)
        writeInTrigger(sink, value.text());
    else if (context.isInValue())
        writeInner(sink, value.text());
    else if (context.previous == Previous::StartTag)
        writeAfterStartTag(sink, value.text());
    else if (context.state >= HtmlState::RawText)
        writeInRawEndTag(sink, value.text());
    else
        writeInComment(sink, value.text());
}

} // namespace

void protectFirstLineBreak(Sink& sink, std::string_view text) {
    if (sink.context.previous == Previous::StartTag && !text.empty() && isLineBreak(text.front()))
        sink.write("\n");
}

void writeInner(Sink& sink, std::string_view text) {
    Context& context = sink.context;
    noteEmptySegment(context, text);
    if (!context.isInValue())
        return sink.write(text);
    if (text.empty() && context.state == HtmlState::BeforeValue)
        context.state = HtmlState::AfterEmptyValue;
    sink.writeWith([&] {
        if (context.isInReference() && !text.empty() && isAscii(text.front())) {
            escapeAsReference(sink, text.front());
            text.remove_prefix(1);
        }
        context.delimiter != '\0' ? escapeAttribute(sink, text) : escapeUnquoted(sink, text);
    });
}

void writeInSimplePlace(Sink& sink, std::string_view text) {
    switch (sink.context.place) {
    case Place::Raw:
        return sink.append(text);
    case Place::Text:
        return escapeText(sink, text);
    case Place::Attribute:
        return escapeAttribute(sink, text);
    case Place::UrlQuery:
        return escapeUrlPart(sink, text);
    default:
        return writeInPath(sink, text);
    }
}

void writeByPlace(Sink& sink, Printable& value) {
    sink.hasEscapedValue = true;
    if (sink.context.place != Place::Other)
        return writeInSimplePlace(sink, value.text());
    // In other XML, a section mostly holds HTML for a feed reader, in which a visitor's text must stay text.
    if (sink.context.state == HtmlState::Cdata && sink.context.language != Language::Xml)
        return writeInCdata(sink, value.text());
    if (!sink.context.isXml())
        return writeInOtherPlace(sink, value);
    const Sink::Mark start = sink.mark();
    if (isPlainXmlPlace(sink.context))
        writeInPlainXmlPlace(sink, value.text());
    else
        writeInOtherPlace(sink, value);
    fitForXml(sink, start, XmlBlanks::Protect);
}

} // namespace heitml
