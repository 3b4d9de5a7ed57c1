#include "builtins/arguments.hpp"
#include "builtins/csv/csv_decoding.hpp"
#include "builtins/csv/csv_layout.hpp"
#include "builtins/csv/csv_reader.hpp"
#include "builtins/csv/csv_writer.hpp"
#include "builtins/groups.hpp"
#include "output/csv_cell.hpp"
#include "output/sink.hpp"
#include "runtime/machine.hpp"
#include "support/bytes.hpp"
#include "support/encoding.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <utility>

namespace heitml {
namespace {

std::optional<char> separatorArgument(const Call& call, std::size_t index) {
    if (!call.has(index))
        return std::nullopt;
    if (call.text(index).size() != 1 || !canSeparateCells(call.text(index).front()))
        call.reject(index, "one ASCII character other than a quote or a line break");
    return call.text(index).front();
}

std::string_view encodingArgument(const Call& call, std::size_t index) {
    const auto isNamed = [&](std::string_view start) { return startsWithIgnoringCase(call.text(index), start); };
    // These are known by their bytes.
    if (!call.has(index) || isNamed("utf-8") || isNamed("utf8") || isNamed("utf-16") || isNamed("utf16"))
        return {};
    if (!isKnownEncoding(scannedArgument(call, index)))
        call.reject(index, "the name of an encoding that browsers know");
    return call.text(index);
}

Value makeCell(Heap& heap, const CsvCell& cell, bool unguards, bool dropsFirstBlank = false) {
    std::string_view rest = cell.text.substr(dropsFirstBlank && !cell.isQuoted && cell.text.starts_with(' ') ? 1 : 0);
    rest = unguards ? withoutFormulaGuard(rest) : rest;
    if (!cell.isQuoted)
        return makeString(heap, rest);
    char* end = nullptr;
    Value result =
        String::makeBlank(heap, rest.size() - static_cast<std::size_t>(std::ranges::count(rest, '"')) / 2, end);
    for (std::size_t mark = 0; (mark = rest.find('"')) != std::string_view::npos; rest.remove_prefix(mark + 2))
        end = copyBytes(end, rest.substr(0, mark + 1));
    copyBytes(end, rest);
    return result;
}

/// An object with a field for each column that is read, whose value is the column's index.
Value readColumns(Heap& heap, const CsvRow& header, bool unguards) {
    Value result = makeObject(heap);
    Object& columns = result.asObject();
    for (std::size_t index = 0; index < header.cells.size(); ++index) {
        const Value name =
            makeString(heap, trimUnicodeSpace(makeCell(heap, header.cells[index], unguards).asString().view()));
        const bool isNamed = name.asString().size() > 0;
        if (isNamed && columns.find(name.asString()) != nullptr)
            fail(concat("line ", header.line, ": the header has the name ", quote(name.asString().view()), " twice"),
                 "rename one column, or pass header=false");
        if (isNamed || index == 0)
            columns.append(isNamed ? &name.asString() : nullptr, Value::integer(static_cast<std::int32_t>(index)));
    }
    return result;
}

/// Whether the file was typed as `a, b, c`, so that the blank belongs to the separator.
bool hasBlankAfterSeparators(const CsvRow& header) {
    const auto hasBlank = [](const CsvCell& cell) { return !cell.isQuoted && cell.text.starts_with(' '); };
    return header.extent() > 1 && !hasBlank(header.cells.front()) &&
           std::ranges::all_of(std::span(header.cells).first(header.extent()).subspan(1), hasBlank);
}

void readRecords(CsvReader& reader, std::size_t titleCount, bool unguards, Object& records) {
    Heap& heap = records.heap();
    CsvRow row;
    for (std::size_t index = 0; index <= titleCount; ++index)
        reader.read(row);
    const Value header = readColumns(heap, row, unguards);
    const Object& columns = header.asObject();
    const bool dropsFirstBlank = hasBlankAfterSeparators(row);
    while (reader.read(row)) {
        Value record = makeObject(heap);
        record.asObject().reserve(columns.size());
        for (std::uint32_t column = 0; column < columns.size(); ++column) {
            const auto index = static_cast<std::size_t>(columns[column].asInteger());
            record.asObject().append(columns.nameAt(column),
                                     makeCell(heap, row.cells[index], unguards, dropsFirstBlank && index > 0));
        }
        records.append(std::move(record));
    }
}

void readArrays(CsvReader& reader, bool unguards, Object& arrays) {
    for (CsvRow row; reader.read(row);) {
        Value array = makeObject(arrays.heap());
        array.asObject().reserve(row.cells.size());
        for (const CsvCell& cell : row.cells)
            array.asObject().append(makeCell(arrays.heap(), cell, unguards));
        arrays.append(std::move(array));
    }
}

/// The list that `fill` makes of the file in the first argument. It gets the reader, the number of titles and the list.
template <typename Fill>
Value readFile(Call& call, bool hasHeader, std::optional<char> separator, std::string_view encoding, const Fill& fill) {
    Budget& budget = call.heap.budget;
    budget.require(4 * scannedArgument(call, 0).size()); // A copy, and up to three bytes of UTF-8 for each.
    return blamingFunction(call, [&] {
        const std::string text = decodeCsv(call.machine.host, call.text(0), encoding);
        Reservation scratch(budget);
        scratch.add(text.size());
        const CsvLayout layout = findCsvLayout(text, hasHeader, separator, budget);
        CsvReader reader(layout.source, layout.separator, budget);
        Value rows = makeObject(call.heap);
        fill(reader, layout.titleCount, rows.asObject());
        return rows;
    });
}

Value fromCsv(Call& call) {
    const bool hasHeader = !call.has(1) || call.boolean(1);
    const std::optional<char> separator = separatorArgument(call, 2);
    const std::string_view encoding = encodingArgument(call, 3);
    const bool unguards = call.has(4) && call.boolean(4);
    return readFile(call, hasHeader, separator, encoding, [&](CsvReader& reader, std::size_t titleCount, Object& rows) {
        if (hasHeader)
            readRecords(reader, titleCount, unguards, rows);
        else
            readArrays(reader, unguards, rows);
    });
}

/// For the library: the line on which each of the records starts that fromcsv gives.
Value linesOfCsv(Call& call) {
    const auto fill = [](CsvReader& reader, std::size_t titleCount, Object& lines) {
        CsvRow row;
        for (std::size_t index = 0; reader.read(row); ++index)
            if (index > titleCount)
                lines.append(Value::integer(static_cast<std::int32_t>(row.line)));
    };
    return readFile(call, true, std::nullopt, encodingArgument(call, 1), fill);
}

const Object& columnsArgument(const Call& call, std::size_t index) {
    const Object& names = call.object(index);
    if (names.size() == 0 || !std::ranges::all_of(names.values(), &Value::isString))
        call.reject(index, "an array of one or more names");
    return names;
}

/// Such a name is most likely mistyped, but it may be an optional field's, so this is no error.
void warnOfUnknownColumns(const Call& call, const Object& rows, const Object& names) {
    for (const Value& name : names.values()) {
        const auto lacksIt = [&](const Value& row) {
            call.heap.budget.spend(1);
            return row.asObject().hasNamedField() && row.asObject().find(name.asString()) == nullptr;
        };
        if (rows.size() > 0 && std::ranges::all_of(rows.values(), lacksIt))
            return call.machine.host.warn(
                concat("tocsv: no row has a field ", quote(name.asString().view()), ", so that column is empty"));
    }
}

Value toCsv(Call& call) {
    const Object& rows = call.object(0);
    const char separator = separatorArgument(call, 1).value_or(',');
    Sink text(call.heap.budget, Language::Plain);
    if (call.has(2)) {
        const Object& names = columnsArgument(call, 2);
        blamingFunction(call, [&] { writeCsvColumns(text, rows, separator, names); });
        warnOfUnknownColumns(call, rows, names);
    } else {
        blamingFunction(call, [&] { writeCsv(text, rows, separator); });
    }
    return String::make(call.heap, text.view(), StringKind::CsvFile);
}

constexpr auto csvTable = std::to_array<Builtin>({
    {"fromcsv", "text, header?, separator?, encoding?, unguard?", fromCsv},
    {"_csvlines", "text, encoding", linesOfCsv},
    {"tocsv", "rows, separator?, columns?", toCsv},
});

} // namespace

BuiltinTable csvFunctions() {
    return csvTable;
}

} // namespace heitml
