#include "builtins/csv/csv_writer.hpp"

#include "output/csv_cell.hpp"
#include "runtime/operators.hpp"
#include "runtime/value_text.hpp"
#include "support/concat.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <string_view>
#include <vector>

namespace heitml {
namespace {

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

const Object& rowAt(const Object& rows, std::uint32_t index) {
    if (!rows[index].isObject())
        fail(concat("the row at index ", index, " must be an object, not ", mention(rows[index])));
    return rows[index].asObject();
}

/// `cellAt` gives a null pointer for a cell that the row lacks.
template <class CellAt>
void appendValues(Sink& sink, char separator, std::uint32_t rowIndex, std::size_t size, CellAt cellAt) {
    Sink printed(sink.budget(), Language::Plain);
    const Sink::Mark nothing = printed.mark();
    appendRow(sink, separator, size, [&](std::size_t column) -> std::string_view {
        const Value* const value = cellAt(column);
        if (value == nullptr || value->isNull())
            return "";
        if (value->isString())
            return value->asString().view();
        if (value->isObject())
            fail(concat("the row at index ", rowIndex, " has an object as a cell"),
                 "turn it into text with join or tojson");
        printed.rollBack(nothing);
        appendText(printed, *value, Format());
        return printed.view();
    });
}

} // namespace

void writeCsv(Sink& text, const Object& rows, char separator) {
    Columns columns(text.budget());
    for (std::uint32_t index = 0; index < rows.size(); ++index)
        columns.arrange(rowAt(rows, index));
    if (columns.hasNames())
        appendRow(text, separator, columns.names().size(), [&](std::size_t column) { return columns.names()[column]; });
    for (std::uint32_t index = 0; index < rows.size(); ++index) {
        const Object& row = rowAt(rows, index);
        const std::vector<const Value*>& cells = columns.arrange(row);
        appendValues(text, separator, index, columns.hasNames() ? cells.size() : row.size(),
                     [&](std::size_t column) { return cells[column]; });
    }
}

void writeCsvColumns(Sink& text, const Object& rows, char separator, const Object& names) {
    const auto nameAt = [&](std::size_t column) -> const String& { return names.values()[column].asString(); };
    appendRow(text, separator, names.size(), [&](std::size_t column) { return nameAt(column).view(); });
    for (std::uint32_t index = 0; index < rows.size(); ++index) {
        const Object& row = rowAt(rows, index);
        if (!row.hasNamedField() && row.size() > names.size())
            fail(concat("the row at index ", index, " has ", row.size(), " cells, which is more than the columns"));
        appendValues(text, separator, index, names.size(), [&](std::size_t column) -> const Value* {
            if (!row.hasNamedField())
                return column < row.size() ? &row.values()[column] : nullptr;
            text.budget().spendOnBytes(nameAt(column).size());
            return row.find(nameAt(column));
        });
    }
}

} // namespace heitml
