#include "builtins/csv/csv_layout.hpp"

#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <functional>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t mostTitles = 30;

bool isFilled(const CsvCell& cell) {
    return !trimUnicodeSpace(cell.text).empty();
}

std::size_t countFilled(const CsvRow& row) {
    return static_cast<std::size_t>(std::ranges::count_if(row.cells, isFilled));
}

/// A number that would be odd as the name of a column. A year is not.
bool looksLikeValue(const CsvCell& cell) {
    const std::string_view text = trimSpace(cell.text);
    const bool isYear = text.size() == 4 && (text.starts_with("19") || text.starts_with("20"));
    return !isYear && std::ranges::any_of(text, isDigit) &&
           text.find_first_not_of("0123456789+-.,") == std::string_view::npos;
}

/// One cell alone. As the second of two it is rather a header whose first column has no name.
bool looksLikeTitle(const CsvRow& row) {
    return countFilled(row) <= 1 && (row.cells.size() != 2 || !isFilled(row.cells[1]));
}

/// The number of rows above the header: lone cells, and narrower rows that are comments or end with an empty row.
std::size_t countTitles(CsvText source, char separator, Budget& budget) {
    CsvReader reader(source, separator, budget);
    CsvRow row;
    std::size_t loneCells = 0;
    for (;; ++loneCells) {
        if (!reader.read(row))
            return 0;
        if (!looksLikeTitle(row) || (!reader.fault().empty() && row.cells.size() > 1))
            break;
    }
    std::size_t widest = 0;
    bool areComments = true;
    for (std::size_t count = loneCells + 1; count <= mostTitles; ++count) {
        widest = std::max(widest, row.extent());
        areComments = areComments && row.cells.front().text.starts_with('#');
        if (!reader.read(row))
            break;
        if ((areComments || row.followsEmptyRow) && countFilled(row) > widest &&
            !row.cells.front().text.starts_with('#') && std::ranges::none_of(row.cells, looksLikeValue))
            return reader.read(row) ? count : loneCells;
    }
    return loneCells;
}

std::string misfitOf(const CsvRow& row, const CsvRow& header, std::size_t columns) {
    const auto counts = [&] {
        return concat("line ", row.line, ": the row has ", row.cells.size(), row.cells.size() == 1 ? " cell" : " cells",
                      ", but the header in line ", header.line, " has ", columns);
    };
    if (row.cells.size() < columns)
        return counts();
    for (std::size_t index = 1; index < row.cells.size(); ++index) {
        const bool isBeyond = index >= header.cells.size();
        if ((isBeyond || !isFilled(header.cells[index])) && isFilled(row.cells[index]))
            return isBeyond ? counts()
                            : concat("line ", row.line, ": column ", index + 1, " holds ", quote(row.cells[index].text),
                                     ", but has no name in the header in line ", header.line);
    }
    return {};
}

/// How a text reads with one separator.
class Trial {
public:
    Trial(CsvText source, char separator, std::size_t titleCount, Budget& budget)
        : layout{source, separator, titleCount} {
        CsvReader reader(source, separator, budget);
        std::size_t titleCells = 0;
        std::size_t filledTitleCells = 0;
        for (std::size_t index = 0; index <= titleCount && reader.read(header_); ++index) {
            titleCells = std::max(titleCells, index < titleCount ? header_.cells.size() : 0);
            filledTitleCells = std::max(filledTitleCells, index < titleCount ? countFilled(header_) : 0);
        }
        isTitlePadded_ = titleCells > 1;
        noteQuotes(header_);
        std::size_t columns = header_.cells.size();
        while (columns > 0 && !isFilled(header_.cells[columns - 1]))
            --columns;
        for (CsvRow row; reader.read(row); ++rowCount_) {
            noteQuotes(row);
            if (titleCount > 0 && row.cells.size() <= titleCells && countFilled(row) <= filledTitleCells)
                ++rowsLikeTitles_;
            if (row.cells.size() == 1) {
                ++unsplitCount_;
                splitsFirstRow_ = splitsFirstRow_ && rowCount_ > 0;
            }
            if (misfit_.empty() && reader.fault().empty())
                misfit_ = misfitOf(row, header_, columns);
        }
        fault_ = reader.fault();
    }
    Trial(CsvText source, char separator, Budget& budget)
        : Trial(source, separator, countTitles(source, separator, budget), budget) {}

    [[nodiscard]] std::size_t headerLine() const { return header_.line; }
    [[nodiscard]] bool fits() const { return fault_.empty() && misfit_.empty(); }
    /// False when the separator is missing, or only happens to occur in a few rows of one column.
    [[nodiscard]] bool makesColumns() const {
        return header_.cells.size() > 1 && (layout.titleCount == 0 || 2 * unsplitCount_ <= rowCount_);
    }
    [[nodiscard]] bool splitsHeader() const { return header_.cells.size() > 1; }
    /// The lower, the likelier.
    [[nodiscard]] auto rank() const { return std::tuple(!splitsFirstRow_, header_.line, !fits(), hasStrayQuote_); }

    [[nodiscard]] CsvLayout accept(bool hasHeader) const {
        if (hasHeader && hasDoubtfulTitle())
            fail(
                concat("line ", header_.line, ": it is ambiguous whether this is the header below a title, or a row ",
                       "with more cells than the header"),
                "remove the title, give each column a name, put quotes around a cell that holds the separator, or pass "
                "header=false");
        if (hasHeader && !misfit_.empty())
            fail(misfit_, "put quotes around a cell that holds the separator, or pass header=false to take any rows");
        if (!fault_.empty())
            fail(fault_);
        return layout;
    }

    CsvLayout layout;

private:
    void noteQuotes(const CsvRow& row) {
        hasStrayQuote_ = hasStrayQuote_ || std::ranges::any_of(row.cells, [](const CsvCell& cell) {
                             return !cell.isQuoted && cell.text.find('"') != std::string_view::npos;
                         });
    }

    /// Titles differ from the table. Where most rows have their form, they are its header and first rows, and what was
    /// taken for the header is a row with a note in a column that has no name.
    [[nodiscard]] bool areTitlesRows() const {
        return rowsLikeTitles_ > 0 && layout.titleCount - 1 + rowsLikeTitles_ > rowCount_ - rowsLikeTitles_;
    }

    /// What was taken for a title may be the real header, above values such as `1,50` or `Lund, Ann`.
    [[nodiscard]] bool hasDoubtfulTitle() const {
        constexpr std::size_t mostBareTitles = 5;
        if (layout.titleCount == 0 || !fault_.empty())
            return false;
        if (layout.titleCount > mostTitles || looksLikeValue(header_.cells.front()) ||
            (isTitlePadded_ && areTitlesRows()))
            return true;
        if (header_.followsEmptyRow)
            return rowCount_ == 0 && layout.titleCount > 1;
        if (rowCount_ == 0 || std::ranges::any_of(header_.cells, looksLikeValue))
            return true;
        const bool readsAsProse = header_.cells.size() == 2 && header_.cells[1].text.starts_with(' ');
        return !isTitlePadded_ && (readsAsProse || (layout.titleCount > mostBareTitles && header_.cells.size() == 2));
    }

    CsvRow header_;
    std::size_t rowCount_ = 0;
    std::size_t unsplitCount_ = 0;
    std::size_t rowsLikeTitles_ = 0;
    bool splitsFirstRow_ = true;
    bool isTitlePadded_ = false;
    bool hasStrayQuote_ = false;
    std::string misfit_;
    std::string fault_;
};

/// Takes Excel's `sep=;`, which comes in quotes or with empty cells once a spreadsheet has saved it again.
std::optional<char> takeSeparatorLine(CsvText& source) {
    std::string_view rest = source.text;
    std::string_view line = takeLine(rest);
    line.remove_prefix(line.starts_with('"') ? 1 : 0);
    constexpr std::string_view start = "sep=";
    if (!startsWithIgnoringCase(line, start) || line.size() == start.size() || isLetterOrDigit(line[start.size()]) ||
        !canSeparateCells(line[start.size()]) || line.find_first_not_of("\",;\t ", start.size() + 1) < line.size())
        return std::nullopt;
    source = {rest, source.firstLine + 1};
    return line[start.size()];
}

std::string nameOf(char separator) {
    return separator == '\t' ? "a tab" : concat("'", separator, "'");
}

CsvLayout acceptOneColumn(CsvText source, char separator, bool hasHeader, Budget& budget) {
    return Trial(source, separator, 0, budget).accept(hasHeader);
}

CsvLayout detectLayout(CsvText source, bool hasHeader, Budget& budget) {
    std::vector<Trial> trials;
    bool hasCommaInCells = false;
    for (const char separator : {',', ';', '\t'}) {
        if (source.text.find(separator) == std::string_view::npos)
            continue;
        Trial trial(source, separator, budget);
        if (trial.makesColumns())
            trials.push_back(std::move(trial));
        else if (separator == ',')
            hasCommaInCells = hasHeader && trial.splitsHeader();
    }
    if (trials.empty()) {
        if (const Trial bars(source, '|', budget); bars.makesColumns() && bars.fits() && bars.layout.titleCount == 0)
            fail(concat("line ", bars.headerLine(), ": the cells seem to be separated by '|'"),
                 R"(pass separator="|", or separator="," for one column)");
        return acceptOneColumn(source, hasCommaInCells ? CsvReader::noSeparator : ',', hasHeader, budget);
    }
    std::ranges::stable_sort(trials, std::less(), &Trial::rank);
    if (trials.size() > 1 && trials[0].rank() == trials[1].rank() && (trials[0].fits() || !hasHeader))
        fail(concat("line ", trials[0].headerLine(), ": the separator is ambiguous: both ",
                    nameOf(trials[0].layout.separator), " and ", nameOf(trials[1].layout.separator), " fit"),
             "pass the parameter 'separator'");
    return trials[0].accept(hasHeader);
}

} // namespace

CsvLayout findCsvLayout(std::string_view text, bool hasHeader, std::optional<char> separator, Budget& budget) {
    CsvText source{text};
    if (text.ends_with('\x1A')) // DOS marks the end of a file.
        source.text.remove_suffix(1);
    if (const std::optional<char> declared = takeSeparatorLine(source); !separator)
        separator = declared;
    if (!separator)
        return detectLayout(source, hasHeader, budget);
    const Trial trial(source, *separator, budget);
    return trial.makesColumns() ? trial.accept(hasHeader) : acceptOneColumn(source, *separator, hasHeader, budget);
}

} // namespace heitml
