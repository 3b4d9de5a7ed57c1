// How values travel to a MariaDB or MySQL server.
#pragma once

#include "db/mysql/mysql_link.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace heitml::db {

/// What one placeholder gets.
struct MysqlBinding {
    enum class Form : std::uint8_t {
        Own,
        /// A number's digits, as a string.
        Text,
        /// The number that a string spells. Any other string gets the largest decimal, which equals nothing and, unlike
        /// NULL, differs from everything.
        Number,
        RowCount,
        /// A Boolean as the string `true` or `false`.
        Word,
    };

    /// Among the values of the page's statement.
    std::size_t source = 0;
    Form form = Form::Own;
};

/// A value as the server gets it.
class MysqlValue {
public:
    enum class Kind : char { Null = 'n', Integer = 'i', Decimal = 'd', Double = 'r', String = 's', Bytes = 'b' };

    /// It must not outlive the parameter's string.
    MysqlValue(const Parameter& parameter, MysqlBinding::Form form, const Rules& rules);

    /// It points into this.
    [[nodiscard]] MYSQL_BIND bind();
    /// SQL for it, which means the same in every sql_mode.
    [[nodiscard]] std::string literal() const;
    /// The type of that literal, for CAST. Empty for NULL and bytes.
    [[nodiscard]] std::string sqlType() const;

    Kind kind = Kind::Null;

private:
    void takeDigits(std::string digits);
    [[nodiscard]] std::string_view text() const { return digits_.empty() ? borrowed_ : digits_; }

    std::int64_t integer_ = 0;
    double real_ = 0;
    std::string digits_;
    std::string_view borrowed_;
};

/// A string that is no number.
bool isWord(const Parameter& parameter);
/// A whole number from 0 to 2^31, or a string that spells one. It stays exact, and in range, in any comparison.
bool isSmallCount(const Parameter& parameter);

/// Fails on a value that the server would silently round, or take for some other number of rows.
void refuseUnfitValues(const Statement& statement, Parameters parameters);

} // namespace heitml::db
