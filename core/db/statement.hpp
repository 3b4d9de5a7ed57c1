// Cuts the SQL of one tag into statements, each with the values that are bound to it.
#pragma once

#include "db/sql_tracker.hpp"
#include "runtime/value.hpp"

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace heitml::db {

/// A value that is not an object, and the offset of the `?` that stands for it.
struct Binding {
    std::size_t offset;
    Value value;
};

struct Statement {
    enum class Kind : std::uint8_t {
        Select,
        /// The page's own BEGIN.
        Begin,
        Savepoint,
        /// Such as VACUUM, which cannot run inside a transaction.
        Standalone,
        Other,
    };

    /// With the system's own placeholders.
    std::string text;
    std::span<const Binding> bindings;
    Kind kind = Kind::Other;
};

/// Reads statements one by one. Empty ones are left out.
class StatementReader {
public:
    StatementReader(Dialect dialect, std::string_view text, std::span<const Binding> bindings)
        : system_(dialect.system), tracker_(dialect), text_(text), bindings_(bindings) {}

    /// False at the end of the text.
    bool read(Statement& statement);

private:
    std::string_view nextToken();
    [[nodiscard]] std::string withPlaceholders(std::size_t start, std::size_t end, std::span<const Binding> own) const;

    System system_;
    SqlTracker tracker_;
    std::string_view text_;
    std::span<const Binding> bindings_;
    std::size_t offset_ = 0;
};

/// Fails with a server's message about a statement's syntax, and names a bound value as the likely cause.
[[noreturn]] void failSyntax(const Statement& statement, std::string message);
[[noreturn]] void failOwnPlaceholder();

} // namespace heitml::db
