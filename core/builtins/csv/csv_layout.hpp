// Finds what a CSV file does not say of itself: its separator, and where its header is. Each separator is tried on the
// whole text, and what can be read in two ways is an error and never a guess.
#pragma once

#include "builtins/csv/csv_reader.hpp"
#include "support/ascii.hpp"
#include "support/budget.hpp"

#include <cstddef>
#include <optional>
#include <string_view>

namespace heitml {

struct CsvLayout {
    /// What follows a `sep=` line.
    CsvText source;
    char separator = ',';
    /// The rows above the header that are not empty.
    std::size_t titleCount = 0;
};

constexpr bool canSeparateCells(char character) {
    return isAscii(character) && character != 0 && character != '"' && !isLineBreak(character);
}

/// Fails with the line and the cause unless the whole text can be read by the result. With a header, that means that
/// each row has a cell for every name, and no value without one except in the first column.
CsvLayout findCsvLayout(std::string_view text, bool hasHeader, std::optional<char> separator, Budget& budget);

} // namespace heitml
