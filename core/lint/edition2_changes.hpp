// For `heitml check --edition 2`: the places where the source shows that a value would differ, by null, 64-bit
// integers, the row limit, decimals from SQL or `name[]`.
#pragma once

#include "lint/report.hpp"

#include <string_view>
#include <vector>

namespace heitml {

class Edition2Changes {
public:
    explicit Edition2Changes(Report& report);

    void review(const Definition& definition);
    /// The value stands where edition 1 writes the word `null`. Call it after review() of its definition.
    void notePrinted(const Node& print);

private:
    [[nodiscard]] bool mayBeNull(const Node& value) const;
    void noteAssignment(const Node& place, const Node& value);
    void reviewArithmetic(const Node& node);
    void reviewQuery(const Node& query);
    void reviewFieldNames(const Node& text);

    Report& report_;
    bool setsRowLimit_ = false;
    /// Those of the page that have a `return` of null.
    NameMap<bool> nullFunctions_;
    /// By slot, in the definition that was reviewed last.
    std::vector<bool> mayHoldNull_;
    std::vector<bool> holdsRow_;
};

} // namespace heitml
