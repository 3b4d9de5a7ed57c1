#include "builtins/csv/csv_reader.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"

#include <algorithm>

namespace heitml {
namespace {

bool isEmpty(const CsvRow& row) {
    const CsvCell& first = row.cells.front();
    return row.extent() == 0 || (row.cells.size() == 1 && !first.isQuoted && trimSpace(first.text).empty());
}

} // namespace

std::size_t countLineBreaks(std::string_view text) {
    std::size_t count = 0;
    char previous = 0;
    for (const char character : text) {
        if (character == '\r' || (character == '\n' && previous != '\r'))
            ++count;
        previous = character;
    }
    return count;
}

std::size_t CsvRow::extent() const {
    std::size_t count = cells.size();
    while (count > 0 && cells[count - 1].text.empty())
        --count;
    return count;
}

bool CsvReader::read(CsvRow& row) {
    for (row.followsEmptyRow = false; !rest_.empty(); row.followsEmptyRow = true) {
        readCells(row);
        if (!fault_.empty() || !isEmpty(row))
            return true;
    }
    return false;
}

void CsvReader::readCells(CsvRow& row) {
    row.cells.clear();
    row.line = line_;
    for (;;) {
        row.cells.push_back(readCell());
        budget_.spend(row.cells.back().text.size() + 2);
        if (rest_.empty() || isLineBreak(rest_.front()))
            break;
        rest_.remove_prefix(1);
        if (row.cells.size() == mostColumns)
            return stop(line_, concat("a row can have at most ", mostColumns, " cells"));
    }
    takeLine(rest_);
    ++line_;
}

CsvCell CsvReader::readCell() {
    if (const std::size_t blanks = blanksAhead(); rest_.substr(blanks).starts_with('"')) {
        rest_.remove_prefix(blanks + 1);
        return readQuotedCell();
    }
    const auto isEnd = [&](char character) { return character == separator_ || isLineBreak(character); };
    const std::string_view text(rest_.begin(), std::ranges::find_if(rest_, isEnd));
    rest_.remove_prefix(text.size());
    return {text, false};
}

CsvCell CsvReader::readQuotedCell() {
    const std::size_t firstLine = line_;
    std::size_t end = rest_.find('"');
    while (end != std::string_view::npos && rest_.substr(end + 1).starts_with('"'))
        end = rest_.find('"', end + 2);
    const std::string_view text = rest_.substr(0, end);
    if (end == std::string_view::npos) {
        stop(firstLine, "a quote opens a cell and is never closed");
        return {text, true};
    }
    line_ += countLineBreaks(text);
    rest_.remove_prefix(end + 1);
    rest_.remove_prefix(blanksAhead());
    if (rest_.empty() || rest_.front() == separator_ || isLineBreak(rest_.front()))
        return {text, true};
    stop(firstLine, line_ == firstLine ? "text follows the quote that closes a cell; a quote inside is written twice"
                                       : concat("a quote opens a cell and is not closed, or text follows the one "
                                                "that closes it in line ",
                                                line_));
    return {text, true};
}

std::size_t CsvReader::blanksAhead() const {
    return separator_ == ' ' ? 0 : std::min(rest_.find_first_not_of(' '), rest_.size());
}

void CsvReader::stop(std::size_t line, std::string_view cause) {
    fault_ = concat("line ", line, ": ", cause);
    rest_ = {};
}

} // namespace heitml
