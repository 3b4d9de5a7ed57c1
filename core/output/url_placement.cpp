#include "output/url_placement.hpp"

#include "output/escapers.hpp"
#include "output/placement.hpp"
#include "output/repair.hpp"
#include "output/trackers.hpp"
#include "support/ascii.hpp"
#include "support/replacing.hpp"

#include <algorithm>

namespace heitml {
namespace {

/// Whether the text would give the URL a scheme, or a host, that no value may give it.
bool suppliesOrigin(Context context, std::string_view text) {
    if (context.isInStyle() && context.inner == Inner::UrlStart &&
        (startsWithIgnoringCase(text, "data:image/") || startsWithIgnoringCase(text, "data:font/")))
        return false;
    const bool loadsCode = context.attribute == Attribute::CodeUrl;
    const bool isList = context.attribute == Attribute::UrlList || context.attribute == Attribute::SourceSet;
    for (const char character : text) {
        if (context.inner == Inner::UrlScheme && character == ':' && !isHarmlessScheme(context))
            return true;
        trackInner(context, character);
        if (loadsCode && (context.inner == Inner::UrlBeforeHost || context.inner == Inner::UrlHost))
            return true;
        if (context.inner >= Inner::UrlPath && !isList)
            break;
    }
    return false;
}

/// Whether it is a whole `srcset` in which each URL has its size, as `a.png 1x, b.png 2x` is.
bool isListOfImages(std::string_view text) {
    const auto takeUpTo = [&](std::string_view ends) {
        text = trimSpace(text);
        const std::string_view taken = text.substr(0, text.find_first_of(ends));
        text.remove_prefix(std::min(taken.size() + 1, text.size()));
        return trimSpace(taken);
    };
    do {
        const bool hasUrl = !takeUpTo(" \t\f\r\n").empty();
        const std::string_view size = takeUpTo(",");
        if (!hasUrl || size.size() < 2 || size.find_first_not_of("0123456789.") != size.size() - 1 ||
            (size.back() != 'x' && size.back() != 'w'))
            return false;
    } while (!text.empty());
    return true;
}

/// Besides blanks, the characters that would end the URL in the text round it. Empty if nothing would.
std::string_view delimitersAt(const Context& context, std::string_view text) {
    if (context.isInStyle())
        return "\"'()*<>\\{}";
    if (context.attribute == Attribute::SourceSet)
        return context.inner == Inner::UrlStart && isListOfImages(text) ? "" : ",()";
    return context.phase == Phase::SingleQuoted || context.phase == Phase::DoubleQuoted ? "\"'" : "";
}

/// Encodes a slash that would join the author's to start a host, and gives the text after it.
std::string_view appendFirstSlash(Sink& target, std::string_view text) {
    const std::size_t first = text.find_first_not_of(ignoredInUrl);
    if (first == std::string_view::npos || (text[first] != '/' && text[first] != '\\'))
        return text;
    escapeUrlPart(target, text.substr(0, first + 1));
    return text.substr(first + 1);
}

void appendEncoded(Sink& target, const Context& context, const Rules& rules, std::string_view text) {
    if (context.inner == Inner::UrlQuery)
        return escapeUrlPart(target, text);
    // In a URL that loads code, a value that names a host is refused as a whole.
    if (followsLeadingSlash(context) && context.attribute != Attribute::CodeUrl)
        text = appendFirstSlash(target, text);
    const bool isPiece = isPathPiece(context, rules);
    const std::string_view delimiters = delimitersAt(context, text);
    if (!isPiece && delimiters.empty())
        return target.append(text);
    escapeUrlDelimiters(target, context.inner == Inner::UrlStart ? trimSpace(text) : text, delimiters, isPiece);
}

} // namespace

void writeInUrl(Sink& sink, const Context& context, std::string_view text) {
    if (context.inner == Inner::UrlQuery && sink.context.isInReference()) {
        // This is `?a=1&` before a name, which stays readable.
        return sink.writeWith([&] { escapeUrlPart(sink, text); });
    }
    const bool hadAuthoredPath = context.hasAuthoredPath;
    Sink encoded(sink.budget(), Language::Plain);
    appendEncoded(encoded, context, sink.rules, text);
    sink.budget().spend(encoded.size());
    const std::string_view url = suppliesOrigin(context, encoded.view()) ? invalidUrl : encoded.view();
    if (context.element == Element::Style && !context.isInValue()) {
        noteEmptySegment(sink.context, url);
        // In SVG and XHTML, a style sheet's references are decoded.
        sink.writeWith([&] { appendReplacing(sink, url, '&', "\\26 "); });
    } else {
        writeInner(sink, url);
    }
    sink.context.hasAuthoredPath = sink.context.hasAuthoredPath && hadAuthoredPath;
    if (sink.context.inner == Inner::UrlScheme && !text.empty())
        sink.context.previous = Previous::ValueInScheme;
}

} // namespace heitml
