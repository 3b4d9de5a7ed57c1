#include "output/xml_placement.hpp"

#include "output/escapers.hpp"
#include "output/html_escape.hpp"
#include "output/repair.hpp"
#include "support/ascii.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"

namespace heitml {
namespace {

constexpr std::string_view cdataStart = "<![CDATA[";
constexpr std::string_view cdataEnd = "]]>";

bool isXmlCharacter(const Character& character) {
    if (character.code < ' ')
        return character.code == '\t' || character.code == '\n' || character.code == '\r';
    return character.isValid && character.code != 0xFFFE && character.code != 0xFFFF;
}

/// Whether the XML declaration says that the document's bytes are not UTF-8.
bool declaresOtherEncoding(std::string_view document) {
    constexpr std::size_t longestDeclaration = 100;
    return document.starts_with("<?xml ") && !declaredEncoding(document.substr(0, longestDeclaration)).empty();
}

/// The offset of the next of those blanks, or of what XML cannot hold; else the text's end.
std::size_t findUnfit(std::string_view text, std::size_t offset, std::string_view blanks) {
    while (offset < text.size()) {
        if (isAscii(text[offset]) && text[offset] >= ' ') {
            ++offset;
            continue;
        }
        const Character character = decodeCharacter(text, offset);
        if (!isXmlCharacter(character) || blanks.find(text[offset]) != std::string_view::npos)
            break;
        offset += character.size;
    }
    return offset;
}

std::string_view replacementAt(const Context& context, bool isUtf8) {
    return isUtf8 ? "\uFFFD" : context.state == HtmlState::Cdata ? "]]>&#65533;<![CDATA[" : "&#65533;";
}

std::string_view blanksChangedAt(const Context& context) {
    return context.delimiter != '\0' ? "\t\n\r" : context.state == HtmlState::Data ? "\r" : "";
}

} // namespace

void writeInCdata(Sink& sink, std::string_view text) {
    // A browser may take HTML's section for a comment that ends at any `>`, so markup is never written bare.
    constexpr std::string_view leaving = "\r&<>\"'";
    const Sink::Mark start = sink.mark();
    sink.budget().spend(text.size());
    sink.writeWith([&] {
        for (const char& character : text) {
            if (leaving.find(character) == std::string_view::npos) {
                sink.append({&character, 1});
                continue;
            }
            sink.append(cdataEnd);
            character == '\r' ? escapeAsReference(sink, character) : escapeAttribute(sink, {&character, 1});
            sink.append(cdataStart);
        }
    });
    if (sink.context.isXml())
        fitForXml(sink, start, XmlBlanks::Leave);
    else
        noteEnding(sink.context, sink.view());
}

bool isPlainXmlPlace(const Context& context) {
    return context.language == Language::Xml ? context.state != HtmlState::Comment : context.state == HtmlState::Data;
}

void writeInPlainXmlPlace(Sink& sink, std::string_view text) {
    sink.writeWith(
        [&] { sink.context.language == Language::Xml ? escapeAttribute(sink, text) : escapeText(sink, text); });
}

void fitForXml(Sink& sink, const Sink::Mark& start, XmlBlanks blanks) {
    const std::string_view written = sink.view().substr(start.size);
    const std::string_view asReferences = blanks == XmlBlanks::Protect ? blanksChangedAt(start.context) : "";
    std::size_t offset = findUnfit(written, 0, asReferences);
    if (offset < written.size()) {
        const bool isUtf8 = !declaresOtherEncoding(sink.view());
        Sink fitted(sink.budget(), Language::Plain);
        std::size_t copied = 0;
        for (; offset < written.size(); offset = findUnfit(written, copied, asReferences)) {
            fitted.append(written.substr(copied, offset - copied));
            const char first = written[offset];
            copied = offset + decodeCharacter(written, offset).size;
            if (asReferences.find(first) != std::string_view::npos)
                escapeAsReference(fitted, first);
            else if (isUtf8 || isAscii(first))
                fitted.append(replacementAt(start.context, isUtf8));
            else
                fitted.append(written.substr(offset, copied - offset));
        }
        fitted.append(written.substr(copied));
        // No replacement leads to another place, and the marks that the value has left must stay.
        const Context end = sink.context;
        sink.rollBack(start);
        sink.append(fitted.view());
        sink.context = end;
    }
    noteEnding(sink.context, sink.view());
}

} // namespace heitml
