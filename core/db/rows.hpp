// Gathers a statement's result as objects of the language, and says how SQL's numbers become values.
#pragma once

#include "runtime/object.hpp"

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace heitml::db {

class Rows {
public:
    Rows(Heap& requestHeap, std::size_t limit)
        : heap(requestHeap), list(makeObject(heap)), names(makeObject(heap)), limit_(limit) {}

    /// A result starts, and replaces any earlier one. Its columns are then named in order.
    void start();
    void addColumn(std::string_view name) { names.asObject().append(makeString(heap, name)); }
    /// Reads the next row, calling `cellAt` with each column's index. False when the row is past the limit.
    template <class CellAt>
    bool addRow(CellAt cellAt) {
        if (!startRow())
            return false;
        for (std::uint32_t column = 0; column < names.asObject().size(); ++column)
            addCell(cellAt(column));
        return true;
    }

    /// In edition 1, an integer while it fits 32 bits, a real while that is exact, then a string.
    [[nodiscard]] Value integer(std::int64_t number) const;
    /// These give the text itself when it is no such number.
    [[nodiscard]] Value parseInteger(std::string_view text) const;
    [[nodiscard]] Value parseReal(std::string_view text) const;
    /// A string, so that no digit is lost. From edition 2, one without decimal places is an integer.
    [[nodiscard]] Value parseDecimal(std::string_view text) const;

    Heap& heap;
    /// An object of rows, and one of the columns' names.
    Value list;
    Value names;
    /// There were more rows than the limit.
    bool isCut = false;

private:
    bool startRow();
    void addCell(Value value);

    std::size_t limit_;
    Object* row_ = nullptr;
    /// The first row's shape, when the others can share it.
    const Shape* shape_ = nullptr;
};

} // namespace heitml::db
