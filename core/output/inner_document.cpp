#include "output/inner_document.hpp"

#include "output/repair.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/web/references.hpp"

#include <memory>
#include <string>

namespace heitml {
namespace {

constexpr std::size_t nowhere = std::string_view::npos;

/// The length of the start tag of a template script, if the text starts with one.
std::size_t measureTemplateTag(std::string_view text, Budget& budget) {
    if (!startsWithIgnoringCase(text, "<script"))
        return nowhere;
    Context context = Context::startOf(Language::Html);
    std::size_t length = 0;
    do {
        budget.spend(1);
        context = advance(context, text.substr(length++, 1));
    } while (length < text.size() && (context.isInTag() || context.isInValue()));
    return context.state == HtmlState::RawText && context.attribute == Attribute::Document ? length : nowhere;
}

/// Where the last document starts, if one starts in this text.
std::size_t findStart(std::string_view text, char delimiter, Budget& budget) {
    budget.spendOnBytes(text.size());
    if (delimiter != '\0') {
        const std::size_t opening = text.rfind(delimiter);
        return opening == nowhere ? nowhere : opening + 1;
    }
    for (std::size_t start = text.size(); (start = text.substr(0, start).rfind('<')) != nowhere;)
        if (const std::size_t length = measureTemplateTag(text.substr(start), budget); length != nowhere)
            return start + length;
    return nowhere;
}

} // namespace

InnerDocument::InnerDocument(const Sink& page, std::size_t start)
    : markup_(page.budget(), Language::Html, page.rules), readSize_(start), delimiter_(page.context.delimiter) {}

InnerDocument& InnerDocument::currentIn(Sink& page) {
    std::unique_ptr<InnerDocument>& document = page.innerDocument;
    const char delimiter = page.context.delimiter;
    const bool isUnquoted = page.context.isInValue() && delimiter == '\0';
    if (isUnquoted && page.context.state >= HtmlState::Value)
        fail("<?>: a value cannot be joined to a srcdoc attribute that has no quotes");
    const std::size_t known = document != nullptr ? document->readSize_ : 0;
    const std::size_t start = isUnquoted ? nowhere : findStart(page.view().substr(known), delimiter, page.budget());
    if (start != nowhere)
        document = std::make_unique<InnerDocument>(page, known + start);
    else if (isUnquoted || document == nullptr || document->delimiter_ != delimiter)
        document = std::make_unique<InnerDocument>(page, page.size());
    return *document;
}

void InnerDocument::write(Sink& page, Printable& value) {
    InnerDocument& document = currentIn(page);
    Sink& markup = document.markup_;
    const std::string_view unread = page.view().substr(document.readSize_);
    // That text is in the page already, so it is too late for repairs.
    markup.writeWith([&] { markup.append(document.delimiter_ != '\0' ? decodeReferences(unread) : unread); });
    document.readSize_ = page.size();
    const Sink::Mark before = markup.mark();
    try {
        writeByPlace(markup, value);
        if (markup.context.state == HtmlState::AfterEmptyValue)
            markup.write("\"\"");
        checkNamesBefore(markup.context, ">");
        writeInner(page, markup.view().substr(before.size));
    } catch (...) {
        markup.rollBack(before);
        throw;
    }
    document.readSize_ = page.size();
}

} // namespace heitml
