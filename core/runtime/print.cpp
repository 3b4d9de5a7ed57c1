#include "runtime/print.hpp"

#include "output/everyday_numbers.hpp"
#include "output/html_escape.hpp"
#include "output/placement.hpp"
#include "output/xml_placement.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/host.hpp"
#include "runtime/json/json_writer.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "runtime/query_fields.hpp"
#include "runtime/value_text.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "support/replacing.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace heitml {
namespace {

/// Null is an empty cell in CSV. In edition 2 it is nothing anywhere else either, except as a script's code.
bool hidesNull(const Sink& sink, const Format& format) {
    const Context& context = sink.context;
    const bool isCode = context.inner == Inner::Code || context.inner == Inner::Slash;
    return format.letter != 't' &&
           (context.language == Language::Csv || ((sink.rules.nullPrintsNothing || format.hidesNull) && !isCode));
}

/// A string may hold a number, as the decimals from SQL do in editions 1 and 2.
bool appendEverydayNumber(Sink& sink, const Value& value, const Format& format) {
    if (value.isSmallInteger())
        return appendEverydayInteger(sink, value.asSmallInteger(), format);
    if (value.isString() && format.letter == 'f') {
        sink.budget().spendOnBytes(value.asString().size());
        const std::optional<double> number = parseNumber(value.asString().view());
        return number && appendEverydayReal(sink, *number, format);
    }
    if (value.isDecimal() && !format.shapesText()) {
        sink.budget().spendOnBytes(value.asDecimal().size);
        sink.append(textOfNumber(value).view());
        return true;
    }
    return value.isReal() && appendEverydayReal(sink, value.asReal(), format);
}

/// The kind of place, if a program will read it and can make nothing of an object's description. Else empty.
std::string_view placeUnfitForObjects(const Context& context, const Format& format) {
    if (format.letter != '\0')
        return {};
    if (format.context == 'U' || context.isInUrl())
        return "a URL";
    if (context.language == Language::Csv)
        return "a CSV cell";
    if (context.isInStyle())
        return "a style";
    return context.isInValue() ? "an attribute" : "";
}

struct CdataWarning final : Part {
    bool isGiven = false;
};

/// A section that starts with the value shows no sign of being HTML, and a parser keeps the references as they are.
void warnIfCdataMayBeText(const Sink& sink, const String& text) {
    Host* const host = text.heap().host;
    if (host != nullptr && sink.context.language == Language::Xml && sink.view().ends_with("<![CDATA[") &&
        text.view().find_first_of("&<>\"'") != std::string_view::npos &&
        !std::exchange(host->state<CdataWarning>().isGiven, true))
        host->warn(R"(<?>: a value in a CDATA section is escaped as HTML; name the format "H" if that is meant, and )"
                   "otherwise leave out the section");
}

void warnIfObjectIsMisplaced(const Object& object, const Context& context, const Format& format) {
    if (const std::string_view place = placeUnfitForObjects(context, format);
        !place.empty() && object.heap().host != nullptr)
        object.heap().host->warn(concat("<?>: an object is printed into ", place,
                                        " as its description; print a field, ",
                                        R"(use a format such as ",%" or "&%Un", or use tojson)"));
}

class FormattedValue final : public Printable {
public:
    FormattedValue(const Sink& target, const Value& value, const Format& format)
        : target_(target), value_(value), format_(format) {}

    std::string_view text() override {
        if (value_.isString() && !format_.shapesText()) {
            target_.budget().spendOnBytes(value_.asString().size());
            return value_.asString().view();
        }
        if (!text_) {
            if (value_.isObject())
                warnIfObjectIsMisplaced(value_.asObject(), target_.context, format_);
            Sink& text = text_.emplace(target_.budget(), Language::Plain, target_.rules);
            if (value_.isNull() && hidesNull(target_, format_))
                text.commit(std::fill_n(text.reserve(format_.width), format_.width, ' '));
            else if (!appendEverydayNumber(text, value_, format_))
                appendText(text, value_, format_);
        }
        return text_->view();
    }

    void appendLiteral(Sink& sink, ScriptEscaping escaping) override {
        if (!format_.shapesText() || value_.isNull())
            appendJson(sink, value_, escaping);
        else if (staysNumber())
            sink.append(text());
        else
            appendJsonString(sink, text(), escaping);
    }

    bool staysNumber() { return heitml::staysNumber(value_, format_, text()); }

private:
    const Sink& target_;
    const Value& value_;
    const Format& format_;
    std::optional<Sink> text_;
};

void appendWithBreaks(Sink& sink, std::string_view text) {
    for (std::size_t end = 0; (end = text.find_first_of("\r\n")) != std::string_view::npos;) {
        const std::size_t length = text.substr(end).starts_with("\r\n") ? 2 : 1;
        escapeAttribute(sink, text.substr(0, end));
        sink.append("<br>");
        sink.append(text.substr(end, length));
        text.remove_prefix(end + length);
    }
    escapeAttribute(sink, text);
}

void appendSqlLiteral(Sink& sink, const Value& value, FormattedValue& formatted) {
    if (value.isNull() || value.isBoolean())
        return sink.append(value.isNull() ? "NULL" : value.asBoolean() ? "TRUE" : "FALSE");
    if (value.isObject())
        fail("<?>: an object as SQL needs a format with a separator", "as in \",%Q\"");
    const std::string_view text = formatted.text();
    if (formatted.staysNumber())
        return sink.append(text);
    sink.append("'");
    appendReplacing(sink, text, '\'', "''");
    sink.append("'");
}

bool isAttributeName(std::string_view name) {
    return !name.empty() && std::none_of(name.begin(), name.end(), [](char character) {
        return static_cast<unsigned char>(character) <= ' ' ||
               std::string_view("\"'<>/=&`\x7F").find(character) != std::string_view::npos;
    });
}

/// The attribute as its author wrote it, if that is fit for this tag. One with printed values in it starts with the tag
/// that they were escaped for, and `src` in a script, say, needs more care than in the tag that was called.
std::string_view authoredFor(const Sink& sink, std::string_view name, const Value& value) {
    std::string_view authored = value.isString() ? value.asString().authoredAttribute() : "";
    if (authored.starts_with('<')) {
        const Context intended =
            advance(Context::startOf(Language::Html), authored.substr(0, authored.find('=') + 1), sink.rules);
        if (intended.attribute != advance(advance(sink.context, name, sink.rules), "=", sink.rules).attribute)
            return {};
        authored.remove_prefix(authored.find(' ') + 1);
    }
    return equalsIgnoringCase(authored.substr(0, authored.find('=')), name) ? authored : "";
}

/// The sink is inside a tag.
void writeAttributes(Sink& sink, const Object& attributes, const Format& format) {
    bool needsBlank = sink.context.state == HtmlState::TagName || sink.context.state == HtmlState::Name;
    for (std::uint32_t index = 0; index < attributes.size(); ++index) {
        const Value& value = attributes[index];
        const std::string_view name = attributes.nameAt(index) != nullptr ? attributes.nameAt(index)->view() : "";
        sink.budget().spend(name.size() + 1);
        if (!isAttributeName(name))
            fail(name.empty() ? concat("<?>: with the format \"P\", field ", index, " needs a name for its attribute")
                              : concat("<?>: ", quote(name), " is not a valid attribute name"));
        if (value.isNull() || (value.isBoolean() && !value.asBoolean()))
            continue;
        sink.write(std::exchange(needsBlank, true) ? " " : "");
        if (const std::string_view authored = authoredFor(sink, name, value); !authored.empty()) {
            sink.write(authored);
            continue;
        }
        sink.write(name);
        if (value.isBoolean())
            continue;
        sink.write("=\"");
        FormattedValue formatted(sink, value, format);
        writeByPlace(sink, formatted);
        sink.write("\"");
    }
}

void printAttributes(Sink& sink, const Value& value, const Format& format) {
    if (!value.isObject())
        fail(concat("<?>: the format \"P\" needs an object, not ", mention(value)));
    if (sink.context.isInTag() && sink.context.state >= HtmlState::TagName)
        return writeAttributes(sink, value.asObject(), format);
    constexpr std::string_view anyTag = "<p ";
    Sink tag(sink.budget(), sink.context.isXml() ? Language::Xhtml : Language::Html, sink.rules);
    tag.write(anyTag);
    writeAttributes(tag, value.asObject(), format);
    writeInner(sink, tag.view().substr(anyTag.size()));
}

void printOne(Sink& sink, const Value& value, const Format& format) {
    if (sink.context.state == HtmlState::Cdata && value.isString() && format.context == '\0')
        warnIfCdataMayBeText(sink, value.asString());
    FormattedValue formatted(sink, value, format);
    if (format.context == '\0' && !format.isClassic && !format.isQuoted)
        return writeByPlace(sink, formatted);
    const bool isForBrowser = sink.context.language != Language::Plain;
    char context = format.context;
    if (format.isQuoted)
        context = isForBrowser ? 'H' : 'Q';
    else if (context == '\0')
        context = isForBrowser ? 'H' : 'A';
    if (context == 'A')
        return sink.write(formatted.text());

    Sink escaped(sink.budget(), Language::Plain);
    const std::string_view delimiter = format.isQuoted && isForBrowser ? "\"" : "";
    escaped.append(delimiter);
    if (context == 'H' || (context == 'F' && !value.isNull()))
        escapeAttribute(escaped, formatted.text());
    else if (context == 'T')
        appendWithBreaks(escaped, formatted.text());
    else if (context == 'U')
        escapeUrlPart(escaped, formatted.text());
    else if (context == 'J')
        formatted.appendLiteral(escaped, ScriptEscaping::Literal);
    else if (context == 'Q')
        appendSqlLiteral(escaped, value, formatted);
    escaped.append(delimiter);
    protectFirstLineBreak(sink, escaped.view());
    const Sink::Mark start = sink.mark();
    // A literal's quotes must not end an attribute that it stands in.
    if (context == 'J' || escaped.size() == 0)
        writeInner(sink, escaped.view());
    else
        sink.write(escaped.view());
    if (sink.context.isXml())
        fitForXml(sink, start, XmlBlanks::Leave);
}

/// Most values are strings or numbers that need no text of their own on the way. Gives whether this was one.
bool printDirectly(Sink& sink, const Value& value, const Format& format) {
    const Place place = sink.context.place;
    if (place == Place::Other || format.context != '\0' || format.isClassic || format.isQuoted)
        return false;
    if (value.isString() && !format.shapesText()) {
        sink.budget().spendOnBytes(value.asString().size());
        writeInSimplePlace(sink, value.asString().view());
    } else if (place > Place::Attribute || !appendEverydayNumber(sink, value, format)) {
        return false;
    }
    sink.hasEscapedValue = true;
    return true;
}

/// Whether the format percent-encodes values here.
bool encodesForQuery(const Sink& sink, const Format& format) {
    return format.context == 'U' ||
           (format.context == '\0' && !format.isClassic && sink.context.inner == Inner::UrlQuery);
}

void printFields(Sink& sink, const Object& object, std::string_view separator, const Format& format) {
    const bool isQuery = format.showsNames && encodesForQuery(sink, format);
    Format forNames;
    forNames.context = format.context == 'Q' ? 'H' : format.context;
    forNames.isClassic = format.isClassic;
    std::string_view before;
    const auto printField = [&](const String* name, const Value& value) {
        sink.write(std::exchange(before, separator));
        if (name != nullptr) {
            printOne(sink, Value::share(*name), forNames);
            sink.write("=");
        }
        printOne(sink, value, format);
    };
    const auto printInnerField = [&](std::string_view name, const Value& value) {
        printField(&makeString(object.heap(), name).asString(), value);
    };
    for (std::uint32_t index = 0; index < object.size(); ++index) {
        const String* const name = format.showsNames ? object.nameAt(index) : nullptr;
        if (isQuery && name != nullptr && object[index].isObject())
            forEachQueryField(name->view(), object[index].asObject(), object.heap().rules, printInnerField);
        else
            printField(name, object[index]);
    }
}

[[gnu::noinline]] void printInGeneral(Sink& sink, const Value& value, const Format& format) {
    if (format.context == 'P')
        return printAttributes(sink, value, format);
    if (sink.context.inner == Inner::FieldStart && isStringOfKind(value, StringKind::CsvFile) &&
        format.context == '\0' && !format.shapesText())
        return sink.write(value.asString().view());
    if (!format.separator || !value.isObject())
        return printOne(sink, value, format);
    printFields(sink, value.asObject(), *format.separator, format);
}

} // namespace

bool staysNumber(const Value& value, const Format& format, std::string_view text) {
    if (!value.isNumber() || std::string_view("xst").find(format.letter) != std::string_view::npos)
        return false;
    std::string_view digits = trimSpace(text);
    digits.remove_prefix(digits.starts_with('-') ? 1 : 0);
    return isDigit(digits[0]) && !(digits.size() > 1 && digits[0] == '0' && isDigit(digits[1]));
}

void printValue(Sink& sink, const Value& value, const Format& format) {
    if (!printDirectly(sink, value, format))
        printInGeneral(sink, value, format);
}

} // namespace heitml
