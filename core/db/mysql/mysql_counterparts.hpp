// Finds in a statement's text what each value is tested for equality with.
#pragma once

#include "db/statement.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace heitml::db {

struct Counterpart {
    /// Where it stands in the statement's `sql`. Both are 0 unless it is one name, call, CASE or bracket.
    std::size_t start = 0;
    std::size_t end = 0;
    /// The first slot that is sure to have the same counterpart.
    std::size_t firstSlot = 0;
    /// The value is an item of the list after IN.
    bool isInList = false;
    /// It stands between WHEN and THEN.
    bool isBranch = false;
    /// Of the operator in `? in (select ...)`.
    std::size_t inStart = 0;
    std::size_t inEnd = 0;
};

/// One for each slot.
std::vector<Counterpart> counterpartsOf(const Statement& statement, Dialect dialect);

} // namespace heitml::db
