// Finds in a statement's text what each value is compared with. Whoever needs an operand asks here.
#pragma once

#include "db/statement.hpp"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace heitml::db {

/// An expression, by its place in the statement's `sql`.
struct Operand {
    enum class Shape : std::uint8_t {
        /// A bound value, and nothing else.
        Value,
        /// A name, perhaps with its table's.
        Column,
        /// One call, CASE, bracket or literal.
        Unit,
        Compound,
    };

    std::size_t start = 0;
    std::size_t end = 0;
    Shape shape = Shape::Compound;

    bool operator<(const Operand& other) const { return start != other.start ? start < other.start : end < other.end; }
};

struct Comparison {
    enum class Form : std::uint8_t {
        /// Such as `a < ?`, `a between ? and 9` and `nullif(a, ?)`.
        Plain,
        /// `a in (?, 2)`
        Item,
        /// `case a when ? then`
        Branch,
        /// `? in (a, b)` and `? in (select a ...)`
        Subject,
        /// `a in (select ? ...)`
        Selected,
    };

    /// The side in which the value lies: all of `? + 1` in `a < ? + 1`. Of two rows, the items in one place count.
    Operand own;
    /// What that side is held against. None if the value has no part in a comparison, or that cannot be read.
    std::vector<Operand> others;
    Form form = Form::Plain;
    bool isInRow = false;
    /// The first slot that is tested for equality with the same thing, and the first such in the same list after IN.
    std::size_t firstAlike = 0;
    std::size_t firstOfList = 0;
};

/// One for each slot.
std::vector<Comparison> comparisonsOf(const Statement& statement, Dialect dialect);

} // namespace heitml::db
