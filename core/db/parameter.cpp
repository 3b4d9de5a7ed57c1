#include "db/parameter.hpp"

#include "db/statement_analysis.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/string.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <array>
#include <charconv>
#include <cmath>

namespace heitml::db {
namespace {

/// SQLite and MySQL would read the number at the string's start, and so take "1=0" for true.
bool truthOf(std::string_view text) {
    if (const std::optional<double> number = parseNumber(text))
        return *number != 0;
    if (isAnyOf(trimSpace(text), {"true", "t", "yes", "y", "on"}))
        return true;
    if (!isAnyOf(trimSpace(text), {"false", "f", "no", "n", "off"}))
        fail(concat("the string ", quote(text),
                    " stands alone as an SQL condition, but a printed value is data; print "
                    "SQL that you trust with the format \"A\""),
             "better, write the condition in the page and print only its values, as in: where name = <? name>");
    return false;
}

} // namespace

Parameter Parameter::ofAny(const Value& value, Statement::Role role, const Rules& rules) {
    if (value.isString()) {
        const std::string_view text = value.asString().view();
        if (role == Statement::Role::Condition)
            return {Kind::Boolean, truthOf(text) ? 1 : 0};
        return {Kind::String, 0, 0, text};
    }
    if (value.isInteger())
        return {Kind::Integer, value.asInteger()};
    if (value.isBoolean())
        return {Kind::Boolean, value.asBoolean() ? 1 : 0};
    if (value.isDecimal())
        return {Kind::Digits, 0, 0, value.asDecimal().text(), true};
    // Only in edition 1 does a real stand for a wide integer.
    if (const std::optional<std::int64_t> whole = rules.wholeRealsBindAsReals ? std::nullopt : exactInteger(value))
        return {Kind::Integer, *whole};
    if (value.isExactReal() && value.asExactReal().text().find_first_of(".eE") == std::string_view::npos)
        return {Kind::Digits, 0, 0, value.asExactReal().text()};
    if (value.isExactReal() && value.asExactReal().text().find_first_of("eE") == std::string_view::npos)
        return {Kind::Real, 0, value.asReal(), value.asExactReal().text()};
    return value.isReal() ? Parameter{Kind::Real, 0, value.asReal()} : Parameter{};
}

std::string Parameter::toText() const {
    if (kind == Kind::Boolean || kind == Kind::Integer)
        return concat(integer);
    if (kind != Kind::Real || !text.empty())
        return std::string(text);
    // The shortest form of 100000.0 has an exponent, with which MySQL would take it for a double.
    const bool isModerate = real == 0 || (std::fabs(real) >= 1e-15 && std::fabs(real) < 1e16);
    const std::chars_format form = isModerate ? std::chars_format::fixed : std::chars_format::scientific;
    std::array<char, 48> digits{};
    return {digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), real, form).ptr};
}

bool isText(std::string_view bytes) {
    return bytes.find('\0') == std::string_view::npos && isValidUtf8(bytes);
}

} // namespace heitml::db
