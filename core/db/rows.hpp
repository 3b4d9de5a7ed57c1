// Gathers a statement's result as objects of the language, and says how SQL's numbers become values.
#pragma once

#include "runtime/later_rows.hpp"
#include "runtime/object.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string_view>
#include <utility>

namespace heitml::db {

/// For a cell of a column that is declared Boolean. Any value but 0 and 1 stays as it is.
inline Value booleanOfBit(Value cell) {
    const bool isBit = cell.isSmallInteger() && (cell.asSmallInteger() == 0 || cell.asSmallInteger() == 1);
    return isBit ? Value::boolean(cell.asSmallInteger() == 1) : std::move(cell);
}

class Rows {
public:
    /// The columns of a request's latest result. A query in a loop takes them over, and makes no names.
    struct Heading {
        Value names;
        /// Of its rows, once it is known that they can share one.
        const Shape* shape = nullptr;
    };

    Rows(Heap& requestHeap, std::size_t limit, Heading* latest = nullptr)
        : heap(requestHeap), list(makeObject(heap)), limit_(limit), limitOfList_(limit),
          heading_(latest != nullptr ? *latest : ownHeading_) {}
    Rows(const Rows&) = delete;
    Rows& operator=(const Rows&) = delete;

    /// A result starts, and replaces any earlier one. Calls `nameAt` with each column's index.
    template <class NameAt>
    void start(std::uint32_t width, NameAt nameAt) {
        bool isSame = heading_.names.isObject() && heading_.names.asObject().size() == width;
        for (std::uint32_t column = 0; isSame && column < width; ++column)
            isSame = heading_.names.asObject()[column].asString().view() == nameAt(column);
        if (!isSame) {
            heading_ = {makeObject(heap)};
            for (std::uint32_t column = 0; column < width; ++column)
                heading_.names.asObject().append(makeString(heap, nameAt(column)));
        }
        restart(width);
    }
    /// Reads the next row, calling `cellAt` with each column's index. False when the row is past the limit.
    template <class CellAt>
    bool addRow(CellAt cellAt) {
        if (!startRow())
            return false;
        for (std::uint32_t column = 0; column < width_; ++column) {
            if (heading_.shape != nullptr)
                row_->appendWithShape(heading_.shape, cellAt(column));
            else
                addNamedCell(cellAt(column));
        }
        return true;
    }

    /// Lets a large result leave memory. The caller must then end with takeLaterRows().
    void allowSpilling() { planBatch(heap.budget.spillThreshold()); }
    /// Null if `list` is the whole result. Else that is now its first batch.
    std::unique_ptr<LaterRows> takeLaterRows() { return later_ != nullptr ? finishSpilling() : nullptr; }
    /// In all rows, the strings of that column become reals where they spell one.
    void turnIntoReals(std::uint32_t column);

    /// An object of the columns' names.
    [[nodiscard]] Value names() const { return width_ > 0 ? heading_.names : makeObject(heap); }

    /// In edition 1, an integer while it fits 32 bits, a real while that is exact, then a string.
    [[nodiscard]] Value integer(std::int64_t number) const;
    /// These give the text itself when it is no such number.
    [[nodiscard]] Value parseInteger(std::string_view text) const;
    [[nodiscard]] Value parseReal(std::string_view text) const;
    /// A decimal, or in editions 1 and 2 a string of the kind SqlDecimal. Without places it is an integer: in edition 2
    /// always, and in edition 3 if it was computed, as a sum is, and so does not come straight from a table's column.
    [[nodiscard]] Value parseDecimal(std::string_view text, bool isColumn = false) const;

    Heap& heap;
    /// An object of rows.
    Value list;
    /// There were more rows than the limit.
    bool isCut = false;

private:
    void restart(std::uint32_t width);
    bool startRow();
    void addNamedCell(Value value);

    void planBatch(std::size_t bytes) {
        const std::size_t left = heap.budget.memoryLeft();
        endOfBatch_ = left - (bytes < left / 8 ? bytes : left / 8);
    }
    void endBatch();
    std::unique_ptr<LaterRows> finishSpilling();

    std::size_t limit_;
    /// Less the rows of the batches before `list`.
    std::size_t limitOfList_;
    /// The batch is full when less memory is left than this.
    std::size_t endOfBatch_ = 0;
    Value firstBatch_;
    /// A SpilledRows, once there is a second batch.
    std::unique_ptr<LaterRows> later_;
    Object* row_ = nullptr;
    std::uint32_t width_ = 0;
    Heading ownHeading_;
    Heading& heading_;
};

} // namespace heitml::db
