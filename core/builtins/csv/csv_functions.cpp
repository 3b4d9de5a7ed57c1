#include "builtins/arguments.hpp"
#include "builtins/csv/csv_layout.hpp"
#include "builtins/csv/csv_reader.hpp"
#include "builtins/groups.hpp"
#include "output/csv_cell.hpp"
#include "output/sink.hpp"
#include "runtime/machine.hpp"
#include "runtime/operators.hpp"
#include "runtime/print.hpp"
#include "support/bytes.hpp"
#include "support/encoding.hpp"
#include "support/names.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

namespace heitml {
namespace {

std::optional<char> separatorArgument(const Call& call, std::size_t index) {
    if (!call.has(index))
        return std::nullopt;
    if (call.text(index).size() != 1 || !canSeparateCells(call.text(index).front()))
        call.reject(index, "one ASCII character other than a quote or a line break");
    return call.text(index).front();
}

/// Central European and Macintosh letters turn into signs and capitals inside a word, as in `Wa³êsa` and `MŸller`.
bool isMisreadLetter(std::string_view text, std::size_t offset, Character character) {
    const std::size_t end = offset + character.size;
    const bool isWordBefore = offset > 0 && isLetter(text[offset - 1]);
    const bool isWordAfter = end < text.size() && ((text[end] >= 'a' && text[end] <= 'z') || text[end] == '\xC3');
    const bool isSign = std::u32string_view(U"¹³¿¾¼±¶").find(character.code) != std::u32string_view::npos;
    const bool isCapital = std::u32string_view(U"ŸŠŽ").find(character.code) != std::u32string_view::npos;
    // A unit such as `m³h` has one letter before its sign.
    return isWordBefore && isWordAfter && (isCapital || (isSign && offset > 1 && isLetter(text[offset - 2])));
}

/// Where text that was read as Windows-1252 stops looking like a Western language: at a control character, a misread
/// letter, or four different characters in a row that are not ASCII.
std::size_t findGarbledText(std::string_view text) {
    constexpr std::size_t longestWesternRun = 3;
    std::size_t run = 0;
    char32_t previous = 0;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        run = character.size == 1 ? 0 : run + (character.code != previous ? 1 : 0);
        if (run > longestWesternRun || (character.code >= 0x80 && character.code < 0xA0) ||
            (run > 0 && isMisreadLetter(text, offset, character)))
            return offset;
        previous = character.code;
        offset += character.size;
    }
    return std::string_view::npos;
}

std::string decodeCsv(const Call& call, std::string_view encoding) {
    const std::string_view bytes = call.text(0);
    if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0"))
        fail("line 1: this is a spreadsheet's own file, and no CSV", "save it as CSV");
    DecodedText decoded = decodeDocument(std::string(bytes), encoding);
    const auto lineOf = [&](std::size_t offset) {
        return concat("line ", countLineBreaks(std::string_view(decoded.text).substr(0, offset)) + 1, ": ");
    };
    if (const std::size_t offset = decoded.isGuess ? findGarbledText(decoded.text) : std::string::npos;
        offset != std::string::npos)
        fail(lineOf(offset) + "the encoding is neither UTF-8 nor, by the look of it, Windows-1252",
             R"(save the file as UTF-8, or pass its encoding, such as encoding="windows-1251")");
    if (!decoded.isGuess && decoded.strayOffset != std::string::npos) {
        const std::string message = concat(lineOf(decoded.strayOffset), "a byte is not valid in ", decoded.encoding);
        if (decoded.encoding != "UTF-8")
            fail(message);
        call.machine.host.warn(concat("fromcsv: ", message, ", and was read as Windows-1252"));
    }
    return std::move(decoded.text);
}

std::string_view encodingArgument(const Call& call, std::size_t index) {
    if (!call.has(index) || startsWithIgnoringCase(call.text(index), "utf")) // Unicode is known by its bytes.
        return {};
    if (!isKnownEncoding(scannedArgument(call, index)))
        call.reject(index, "the name of an encoding that browsers know");
    return call.text(index);
}

Value makeCell(Heap& heap, const CsvCell& cell, bool dropsFirstBlank = false) {
    std::string_view rest = cell.text;
    if (!cell.isQuoted)
        return makeString(heap, rest.substr(dropsFirstBlank && rest.starts_with(' ') ? 1 : 0));
    char* end = nullptr;
    Value result =
        String::makeBlank(heap, rest.size() - static_cast<std::size_t>(std::ranges::count(rest, '"')) / 2, end);
    for (std::size_t mark = 0; (mark = rest.find('"')) != std::string_view::npos; rest.remove_prefix(mark + 2))
        end = copyBytes(end, rest.substr(0, mark + 1));
    copyBytes(end, rest);
    return result;
}

/// An object with a field for each column that is read, whose value is the column's index.
Value readColumns(Heap& heap, const CsvRow& header) {
    Value result = makeObject(heap);
    Object& columns = result.asObject();
    for (std::size_t index = 0; index < header.cells.size(); ++index) {
        const Value name = makeString(heap, trimUnicodeSpace(makeCell(heap, header.cells[index]).asString().view()));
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

void readRecords(CsvReader& reader, std::size_t titleCount, Object& records) {
    Heap& heap = records.heap();
    CsvRow row;
    for (std::size_t index = 0; index <= titleCount; ++index)
        reader.read(row);
    const Value header = readColumns(heap, row);
    const Object& columns = header.asObject();
    const bool dropsFirstBlank = hasBlankAfterSeparators(row);
    while (reader.read(row)) {
        Value record = makeObject(heap);
        record.asObject().reserve(columns.size());
        for (std::uint32_t column = 0; column < columns.size(); ++column) {
            const auto index = static_cast<std::size_t>(columns[column].asInteger());
            record.asObject().append(columns.nameAt(column),
                                     makeCell(heap, row.cells[index], dropsFirstBlank && index > 0));
        }
        records.append(std::move(record));
    }
}

void readArrays(CsvReader& reader, Object& arrays) {
    for (CsvRow row; reader.read(row);) {
        Value array = makeObject(arrays.heap());
        array.asObject().reserve(row.cells.size());
        for (const CsvCell& cell : row.cells)
            array.asObject().append(makeCell(arrays.heap(), cell));
        arrays.append(std::move(array));
    }
}

Value fromCsv(Call& call) {
    const bool hasHeader = !call.has(1) || call.boolean(1);
    const std::optional<char> separator = separatorArgument(call, 2);
    const std::string_view encoding = encodingArgument(call, 3);
    Budget& budget = call.heap.budget;
    budget.require(4 * scannedArgument(call, 0).size()); // A copy, and up to three bytes of UTF-8 for each.
    return blamingParameter(call, "text", [&] {
        const std::string text = decodeCsv(call, encoding);
        Reservation scratch(budget);
        scratch.add(text.size());
        const CsvLayout layout = findCsvLayout(text, hasHeader, separator, budget);
        CsvReader reader(layout.source, layout.separator, budget);
        Value rows = makeObject(call.heap);
        if (hasHeader)
            readRecords(reader, layout.titleCount, rows.asObject());
        else
            readArrays(reader, rows.asObject());
        return rows;
    });
}

/// Gives each field of each row a column: by its name, or else by its place among the fields without one.
class Columns {
public:
    explicit Columns(Budget& budget) : budget_(budget), memory_(budget) {}

    /// The row's values by column, with null pointers for the columns that it lacks. Adds columns as needed.
    const std::vector<const Value*>& arrange(const Object& row) {
        budget_.spend(8 * std::size_t{row.size()} + names_.size() + 1);
        cells_.assign(names_.size(), nullptr);
        // A row from JSON may have names that differ only in case, so exact spellings choose first.
        inexact_.clear();
        for (std::uint32_t index = 0; index < row.size(); ++index) {
            const String* const name = row.nameAt(index);
            budget_.spendOnBytes(name != nullptr ? name->size() : 0);
            if (const auto known = name != nullptr ? bySpelling_.find(name->view()) : bySpelling_.end();
                known != bySpelling_.end())
                cells_[known->second] = &row[index];
            else
                inexact_.push_back(index);
        }
        std::size_t unnamedCount = 0;
        for (const std::uint32_t index : inexact_) {
            const String* const name = row.nameAt(index);
            const std::size_t column =
                name != nullptr ? namedColumn(name->view(), row.isDictionary()) : unnamedColumn(unnamedCount++);
            cells_[column] = &row[index];
        }
        return cells_;
    }

    [[nodiscard]] const std::vector<std::string_view>& names() const { return names_; }
    [[nodiscard]] bool hasNames() const { return !bySpelling_.empty(); }

private:
    std::size_t add(std::string_view name) {
        constexpr std::size_t bytesPerColumn = 192;
        memory_.add(bytesPerColumn);
        names_.push_back(name);
        cells_.push_back(nullptr);
        return names_.size() - 1;
    }
    std::size_t namedColumn(std::string_view name, bool isExact) {
        if (const auto known = byName_.find(name);
            !isExact && known != byName_.end() && cells_[known->second] == nullptr)
            return known->second;
        byName_.emplace(name, names_.size());
        bySpelling_.emplace(name, names_.size());
        return add(name);
    }
    std::size_t unnamedColumn(std::size_t place) {
        if (place == unnamed_.size())
            unnamed_.push_back(add(""));
        return unnamed_[place];
    }

    Budget& budget_;
    Reservation memory_;
    std::vector<std::string_view> names_;
    std::map<std::string_view, std::size_t> bySpelling_;
    NameMap<std::size_t> byName_;
    std::vector<std::size_t> unnamed_;
    std::vector<const Value*> cells_;
    std::vector<std::uint32_t> inexact_;
};

template <class TextAt>
void appendRow(Sink& sink, char separator, std::size_t size, TextAt textAt) {
    const std::size_t start = sink.size();
    for (std::size_t column = 0; column < size; ++column) {
        if (column > 0)
            sink.append({&separator, 1});
        appendCsvCell(sink, textAt(column), separator);
    }
    // One empty cell would be an empty line, which readers pass over.
    sink.append(size == 1 && sink.size() == start ? "\"\"\r\n" : "\r\n");
    sink.budget().spend(sink.size() - start);
}

Value toCsv(Call& call) {
    const Object& rows = call.object(0);
    const char separator = separatorArgument(call, 1).value_or(',');
    Columns columns(call.heap.budget);
    for (std::uint32_t index = 0; index < rows.size(); ++index) {
        if (!rows[index].isObject())
            call.fail(concat("the row at index ", index, " must be an object, not ", mention(rows[index])));
        if (std::ranges::any_of(rows[index].asObject().values(), &Value::isObject))
            call.fail(concat("the row at index ", index, " has an object as a cell"),
                      "turn it into text with join or tojson");
        columns.arrange(rows[index].asObject());
    }

    Sink text(call.heap.budget, Language::Plain);
    Sink printed(call.heap.budget, Language::Plain);
    const Sink::Mark nothing = printed.mark();
    const auto textOf = [&](const Value* value) -> std::string_view {
        if (value == nullptr || value->isNull())
            return "";
        if (value->isString())
            return value->asString().view();
        printed.rollBack(nothing);
        printValue(printed, *value, Format());
        return printed.view();
    };
    if (columns.hasNames())
        appendRow(text, separator, columns.names().size(), [&](std::size_t column) { return columns.names()[column]; });
    for (const Value& row : rows.values()) {
        const std::vector<const Value*>& cells = columns.arrange(row.asObject());
        appendRow(text, separator, columns.hasNames() ? cells.size() : row.asObject().size(),
                  [&](std::size_t column) { return textOf(cells[column]); });
    }
    return makeCsvText(call.heap, text.view());
}

constexpr auto csvTable = std::to_array<Builtin>({
    {"fromcsv", "text, header?, separator?, encoding?", fromCsv},
    {"tocsv", "rows, separator?", toCsv},
});

} // namespace

BuiltinTable csvFunctions() {
    return csvTable;
}

} // namespace heitml
