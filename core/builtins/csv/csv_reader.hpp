// Cuts CSV into rows and cells, as RFC 4180 and spreadsheets write them. It copies nothing and does not throw on a
// fault, so that a text can be tried with several separators. libcsv cannot stand in: it counts no lines, and either
// refuses `5" disk` or passes an unclosed quote.
#pragma once

#include "support/budget.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

/// CRLF, LF and CR are one each.
std::size_t countLineBreaks(std::string_view text);

struct CsvCell {
    /// Without the outer quotes, but with the inner ones still doubled.
    std::string_view text;
    bool isQuoted = false;
};

struct CsvRow {
    std::vector<CsvCell> cells;
    /// Where it starts, from 1.
    std::size_t line = 0;
    bool followsEmptyRow = false;

    /// The number of cells without the empty ones at the end.
    [[nodiscard]] std::size_t extent() const;
};

struct CsvText {
    std::string_view text;
    std::size_t firstLine = 1;
};

class CsvReader {
public:
    /// As a separator, it makes each line one cell.
    static constexpr char noSeparator = '\n';
    static constexpr std::size_t mostColumns = 100000;

    CsvReader(CsvText source, char separator, Budget& budget)
        : rest_(source.text), line_(source.firstLine), separator_(separator), budget_(budget) {}

    /// Takes the next row that is not empty. After a fault, that row holds the cells up to it, and is the last.
    bool read(CsvRow& row);
    /// "line N: cause", or empty.
    [[nodiscard]] const std::string& fault() const { return fault_; }

private:
    void readCells(CsvRow& row);
    CsvCell readCell();
    CsvCell readQuotedCell();
    [[nodiscard]] std::size_t blanksAhead() const;
    void stop(std::size_t line, std::string_view cause);

    std::string_view rest_;
    std::size_t line_;
    char separator_;
    Budget& budget_;
    std::string fault_;
};

} // namespace heitml
