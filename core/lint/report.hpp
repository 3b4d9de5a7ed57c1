// Where the checks put what they find. A comment `nocheck ID, ID` silences those checks on its line, and on the next if
// it starts its line; `nocheck-file ID` does so for its whole file.
#pragma once

#include "lint/checks.hpp"
#include "support/rules.hpp"
#include "syntax/tree.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class Report {
public:
    /// With `movingTo`, the rules of a later edition, it lists what those would change, and gives no warnings.
    Report(SyntaxTree& checked, std::optional<Rules> movingTo) : tree(checked), movingTo_(movingTo) {}

    void readSilences(const SourceFile& file);
    /// Adds to the tree's warnings. Null in the library, where the check is silenced, and once there are too many.
    Error* warn(Check check, Position position, std::string_view message, std::string suggestion);

    [[nodiscard]] bool listsChanges() const { return movingTo_.has_value(); }
    /// Whether the page would gain that rule.
    [[nodiscard]] bool lists(bool Rules::*rule) const { return movingTo_ && *movingTo_.*rule && !(tree.rules.*rule); }
    /// Adds to the tree's changes, if it lists that rule's.
    void change(bool Rules::*rule, Position position, std::string_view whatTheRuleDoes, std::string suggestion);

    SyntaxTree& tree;

private:
    struct Silence {
        Check check;
        Position start;
        Position end;
    };

    void readSilence(const SourceFile& file, std::size_t word, std::size_t from, std::size_t to);
    [[nodiscard]] bool isSilent(Check check, Position position) const;

    const std::optional<Rules> movingTo_;
    std::vector<Silence> silences_;
};

} // namespace heitml
