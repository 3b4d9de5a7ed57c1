// A bound value as the back ends see it.
#pragma once

#include "db/statement.hpp"
#include "runtime/string.hpp"
#include "runtime/value.hpp"
#include "support/rules.hpp"

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace heitml::db {

struct Parameter {
    /// `Digits` is an exact number in `text`: a decimal, or a whole number past 64 bits from JSON. A `Real` has the
    /// digits there that a double would round.
    enum class Kind : char { Null = 'n', Boolean = 'b', Integer = 'i', Real = 'r', Digits = 'd', String = 's' };

    /// It must not outlive the value. A decimal must come from spellOutDecimal(). Fails on a string that stands as a
    /// condition and is none.
    static Parameter of(const Value& value, Statement::Role role, const Rules& rules) {
        if (value.isSmallInteger())
            return {Kind::Integer, value.asSmallInteger()};
        if (value.isString() && role != Statement::Role::Condition)
            return {Kind::String, 0, 0, value.asString().view()};
        return ofAny(value, role, rules);
    }

    [[nodiscard]] bool isNumeric() const { return kind != Kind::Null && kind != Kind::String; }
    /// A number's shortest exact digits, 1 or 0 for a Boolean, or the string.
    [[nodiscard]] std::string toText() const;

    Kind kind = Kind::Null;
    /// Also a Boolean's.
    std::int64_t integer = 0;
    double real = 0;
    std::string_view text{};
    bool isDecimal = false;

private:
    static Parameter ofAny(const Value& value, Statement::Role role, const Rules& rules);
};

using Parameters = std::span<const Parameter>;

/// Whether a string is bound as text, and not as bytes.
bool isText(std::string_view bytes);

} // namespace heitml::db
