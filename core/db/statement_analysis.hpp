// What a statement's tokens tell beyond where it ends: the part that each value plays, and whether it only reads.
#pragma once

#include "db/statement.hpp"

#include <algorithm>
#include <cstddef>
#include <initializer_list>
#include <string_view>
#include <vector>

namespace heitml::db {

struct Tokens {
    /// Empty outside the statement, on either side.
    std::string_view operator[](std::size_t index) const { return index < all.size() ? all[index] : ""; }

    std::vector<std::string_view> all;
    /// The indexes of those that stand for values.
    std::vector<std::size_t> values;
};

inline bool isAnyOf(std::string_view token, std::initializer_list<std::string_view> words) {
    return std::any_of(words.begin(), words.end(),
                       [&](std::string_view word) { return equalsIgnoringCase(token, word); });
}

/// Fills in what follows from the tokens, which point into `text`.
void analyse(Statement& statement, Dialect dialect, std::string_view text, const Tokens& tokens);

} // namespace heitml::db
