// What the author's own text of an SQL statement shows, for `heitml check`. A slip here costs only a warning.
#pragma once

#include "syntax/node.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

class SqlText {
public:
    struct Value {
        const Node* print;
        std::size_t offset;
    };

    /// Whether the node collects the statement of a `dbquery` or `dbupdate`.
    static bool isStatement(const Node& node);
    explicit SqlText(const Node& statement) { add(statement[1]); }

    [[nodiscard]] const std::vector<Value>& values() const { return values_; }
    /// The word is in lower case.
    [[nodiscard]] bool hasWord(std::string_view word) const;
    [[nodiscard]] bool startsWith(std::string_view start) const;
    /// Whether the value is compared with a computed number, which unlike a column has no type to convert it to.
    [[nodiscard]] bool isComparedWithNumber(const Value& value) const;

private:
    void add(const Node& node);
    [[nodiscard]] bool endsInNumber(std::string_view before) const;

    /// In lower case, with `?` for each value.
    std::string text_;
    std::vector<Value> values_;
};

} // namespace heitml
