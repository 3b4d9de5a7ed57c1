// The rows of a query past its first batch, when the result is too large to be held at once. The query's sections get
// them a batch at a time. Each row is made only once, so a page cannot tell where one batch ends.
#pragma once

#include "runtime/value.hpp"

#include <cstddef>
#include <memory>

namespace heitml {

class LaterRows {
public:
    virtual ~LaterRows() = default;

    /// Replaces a batch, which is a list of one or more rows, by the next. False after the last.
    virtual bool next(Value& batch) = 0;
    /// The batch that ends the result: the same rows that next() gives, or has given.
    [[nodiscard]] virtual Value last() const = 0;

    // For the machine.
    std::size_t queryDepth = 0;
    std::unique_ptr<LaterRows> ofOuterQuery;
};

} // namespace heitml
