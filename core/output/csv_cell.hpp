// Writes text into CSV so that a spreadsheet shows it in one cell, and never runs it as a formula.
#pragma once

#include "output/sink.hpp"

#include <string_view>

namespace heitml {

/// Appends a whole cell, with quotes and the formula guard where it needs them. The sink's context stays as it is.
void appendCsvCell(Sink& sink, std::string_view text, char separator = ',');

/// A cell's text without the guard that appendCsvCell puts before a formula. Any other `'` stays.
std::string_view withoutFormulaGuard(std::string_view text);

/// Appends text at the place in a row that the sink's context names. Fails where it would need quotes and cannot get
/// them.
void appendInCsvRow(Sink& sink, std::string_view text);

} // namespace heitml
