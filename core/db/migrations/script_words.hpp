// The words of a migration as the server will see them. Unlike a page's SQL, a dump has code inside MySQL's versioned
// comments, so their marks are passed over and their content is read.
#pragma once

#include "db/sql_tracker.hpp"

#include <cstddef>
#include <initializer_list>
#include <limits>
#include <string_view>
#include <vector>

namespace heitml::db {

class ScriptWords {
public:
    /// A `delimiter` is a word of its own wherever it stands outside quotes and comments.
    ScriptWords(Dialect dialect, std::string_view text, std::string_view delimiter = ";")
        : system_(dialect.system), tracker_(dialect), text_(text), delimiter_(delimiter) {}

    /// A name, a number, a quoted piece, a variable with its `@` or `@@`, or one other character. Empty at the end.
    std::string_view next();
    /// Just past the last word.
    [[nodiscard]] std::size_t offset() const { return offset_; }
    [[nodiscard]] bool isInVersionedComment() const { return isVersioned_; }

private:
    bool skipOneGap();
    void take() { tracker_.advance(text_[offset_++]); }

    System system_;
    SqlTracker tracker_;
    std::string_view text_;
    std::string_view delimiter_;
    std::size_t offset_ = 0;
    bool isVersioned_ = false;
};

/// The words of one statement. Keywords are compared in any case, and every index past the end gives an empty word.
class Words {
public:
    Words() = default;
    Words(Dialect dialect, std::string_view text, std::size_t most = std::numeric_limits<std::size_t>::max());

    std::string_view operator[](std::size_t index) const { return index < all_.size() ? all_[index] : ""; }
    [[nodiscard]] std::size_t size() const { return all_.size(); }
    [[nodiscard]] auto begin() const { return all_.begin(); }
    [[nodiscard]] auto end() const { return all_.end(); }

    [[nodiscard]] bool haveAt(std::size_t index, std::initializer_list<std::string_view> sequence) const;
    [[nodiscard]] bool startWith(std::initializer_list<std::string_view> sequence) const { return haveAt(0, sequence); }
    /// The index where the sequence first starts, or size().
    [[nodiscard]] std::size_t find(std::initializer_list<std::string_view> sequence) const;
    [[nodiscard]] bool have(std::initializer_list<std::string_view> sequence) const { return find(sequence) < size(); }
    /// The name that stands there after any IF EXISTS, ONLY or schema, without its quotes.
    [[nodiscard]] std::string nameAt(std::size_t index) const;

private:
    std::vector<std::string_view> all_;
};

std::string withoutQuotes(std::string_view word);

} // namespace heitml::db
