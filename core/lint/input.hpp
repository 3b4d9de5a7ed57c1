// Follows a visitor's text from `ff` and its kin through a definition's variables, in the order of the source. That is
// right for all but loops and branches.
#pragma once

#include "lint/report.hpp"

#include <vector>

namespace heitml {

class InputFlow {
public:
    explicit InputFlow(const Definition& definition);

    /// For each node of the definition, in order.
    void follow(const Node& node);
    /// Whether the value may hold a visitor's text as it was sent.
    [[nodiscard]] bool isInput(const Node& value) const;

private:
    /// By slot.
    std::vector<bool> holdsInput_;
};

/// Warns where that text becomes markup or code, and where it is taken for a number.
void findMisusedInput(Report& report, const Definition& definition, bool usesSqlite);

} // namespace heitml
