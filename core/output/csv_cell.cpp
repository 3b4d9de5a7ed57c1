#include "output/csv_cell.hpp"

#include "output/trackers.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/replacing.hpp"

#include <algorithm>

namespace heitml {
namespace {

constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";

/// Semicolons and tabs count too, since spreadsheets in many countries expect them.
bool endsCell(char character) {
    return character == ',' || character == ';' || character == '\t' || isLineBreak(character);
}

bool needsQuotes(std::string_view text, char separator) {
    return std::any_of(text.begin(), text.end(), [&](char character) {
        return endsCell(character) || character == '"' || character == separator;
    });
}

/// As `-1,234.5e3` is, with these two marks.
bool isNumber(std::string_view text, char decimal, char thousands) {
    const auto skipDigits = [&] {
        const std::size_t count = std::min(text.find_first_not_of("0123456789"), text.size());
        text.remove_prefix(count);
        return count;
    };
    const auto skip = [&](char one, char other) {
        const bool isThere = text.starts_with(one) || text.starts_with(other);
        text.remove_prefix(isThere ? 1 : 0);
        return isThere;
    };
    skip('+', '-');
    const bool hasWholePart = skipDigits() > 0;
    while (hasWholePart && skip(thousands, thousands))
        if (skipDigits() != 3)
            return false;
    if (skip(decimal, decimal) ? skipDigits() == 0 : !hasWholePart)
        return false;
    if (skip('e', 'E')) {
        skip('+', '-');
        return skipDigits() > 0 && text.empty();
    }
    return text.empty();
}

bool looksLikeFormula(std::string_view text) {
    // A reader drops the mark if the cell is the file's first.
    text.remove_prefix(text.starts_with(byteOrderMark) ? byteOrderMark.size() : 0);
    return text.substr(0, 1).find_first_of("=+-@\t\r") == 0 && !isNumber(text, '.', ',') && !isNumber(text, ',', '.');
}

void appendContent(Sink& sink, std::string_view text, bool startsCell) {
    sink.budget().spend(text.size() + 1);
    sink.append(startsCell && looksLikeFormula(text) ? "'" : "");
    appendReplacing(sink, text, '"', "\"\"");
}

} // namespace

void appendCsvCell(Sink& sink, std::string_view text, char separator) {
    const std::string_view delimiter = needsQuotes(text, separator) ? "\"" : "";
    sink.append(delimiter);
    appendContent(sink, text, true);
    sink.append(delimiter);
}

std::string_view withoutFormulaGuard(std::string_view text) {
    return text.substr(text.starts_with('\'') && looksLikeFormula(text.substr(1)) ? 1 : 0);
}

void appendInCsvRow(Sink& sink, std::string_view text) {
    if (sink.size() == 0 && text.starts_with(byteOrderMark)) {
        sink.append(byteOrderMark);
        text.remove_prefix(byteOrderMark.size());
    }
    const Inner state = sink.context.inner;
    if (state == Inner::FieldStart)
        return appendCsvCell(sink, text);
    if (state != Inner::QuotedFieldStart && state != Inner::QuotedField && needsQuotes(text, ','))
        fail(concat("<?>: ", quote(text), " needs quotes in CSV, but it is only part of a field"),
             "put the whole field in double quotes, or print it as one value");
    appendContent(sink, text, state == Inner::QuotedFieldStart);
}

/// The count is how much of a byte-order mark has been read, and its whole size once none can come any more.
void trackCsv(Context& context, char character) {
    const bool continuesMark = context.count < byteOrderMark.size() && character == byteOrderMark[context.count];
    context.count = static_cast<std::uint8_t>(continuesMark ? context.count + 1U : byteOrderMark.size());
    const Inner state = context.inner;
    if (continuesMark)
        context.inner = context.count == byteOrderMark.size() ? Inner::FieldStart : Inner::Field;
    else if (state == Inner::QuotedFieldStart || state == Inner::QuotedField)
        context.inner = character == '"' ? Inner::AfterQuote : Inner::QuotedField;
    else if (character == '"' && state != Inner::Field)
        context.inner = state == Inner::FieldStart ? Inner::QuotedFieldStart : Inner::QuotedField;
    else
        context.inner = endsCell(character) ? Inner::FieldStart : Inner::Field;
}

} // namespace heitml
