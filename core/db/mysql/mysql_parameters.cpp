#include "db/mysql/mysql_parameters.hpp"

#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

namespace heitml::db {
namespace {

constexpr std::size_t longestDecimal = 65;

bool isTooLong(std::string_view number) {
    return std::cmp_greater(std::ranges::count_if(number, isDigit), longestDecimal);
}

std::size_t placesOf(std::string_view digits) {
    const std::size_t point = digits.find('.');
    return point == std::string_view::npos ? 0 : digits.size() - point - 1;
}

} // namespace

MysqlValue::MysqlValue(const Parameter& parameter, MysqlBinding::Form form, const Rules& rules) {
    using Form = MysqlBinding::Form;
    using Given = Parameter::Kind;
    if (parameter.kind == Given::Null)
        return;
    if (form == Form::RowCount) {
        const std::string digits = parameter.toText();
        kind = Kind::Integer;
        integer_ = parseInteger(digits).value_or(
            truncateToInteger(parseNumber(digits).value_or(0)).value_or(std::numeric_limits<std::int64_t>::max()));
    } else if (form == Form::Number) {
        takeDigits(isWord(parameter) ? std::string(longestDecimal, '9') : std::string(trimSpace(parameter.toText())));
    } else if (form == Form::Word) {
        kind = Kind::String;
        borrowed_ = parameter.integer != 0 ? "true" : "false";
    } else if (parameter.kind == Given::String) {
        kind = isValidUtf8(parameter.text) ? Kind::String : Kind::Bytes;
        borrowed_ = parameter.text;
    } else if (form == Form::Text) {
        kind = Kind::String;
        digits_ = parameter.toText();
    } else if (parameter.kind == Given::Integer || parameter.kind == Given::Boolean) {
        kind = Kind::Integer;
        integer_ = parameter.integer;
    } else if (parameter.kind == Given::Digits || (rules.realsBindAsDecimals && std::isfinite(parameter.real))) {
        takeDigits(parameter.toText());
    } else {
        kind = Kind::Double;
        real_ = parameter.real;
    }
}

/// As a literal, a number with an exponent or too many digits is a double, and any other an exact decimal.
void MysqlValue::takeDigits(std::string digits) {
    if (!isTooLong(digits) && digits.find_first_not_of("+-.0123456789") == std::string::npos) {
        kind = Kind::Decimal;
        digits_ = std::move(digits);
    } else {
        kind = Kind::Double;
        real_ = parseNumber(digits).value_or(0);
    }
}

MYSQL_BIND MysqlValue::bind() {
    MYSQL_BIND result{};
    if (kind == Kind::Null) {
        result.buffer_type = MYSQL_TYPE_NULL;
    } else if (kind == Kind::Integer) {
        result.buffer_type = MYSQL_TYPE_LONGLONG;
        result.buffer = &integer_;
    } else if (kind == Kind::Double) {
        result.buffer_type = MYSQL_TYPE_DOUBLE;
        result.buffer = &real_;
    } else {
        result.buffer_type = kind == Kind::Decimal  ? MYSQL_TYPE_NEWDECIMAL
                             : kind == Kind::String ? MYSQL_TYPE_STRING
                                                    : MYSQL_TYPE_LONG_BLOB;
        result.buffer = const_cast<char*>(text().data());
        result.buffer_length = text().size();
    }
    return result;
}

std::string MysqlValue::literal() const {
    if (kind == Kind::Null || kind == Kind::Integer || kind == Kind::Decimal)
        return kind == Kind::Null ? "null" : kind == Kind::Integer ? concat(integer_) : digits_;
    if (kind == Kind::Double) {
        if (!std::isfinite(real_))
            fail("MySQL has no value for a real that is not finite");
        std::array<char, 32> digits{};
        return {digits.data(),
                std::to_chars(digits.data(), digits.data() + digits.size(), real_, std::chars_format::scientific).ptr};
    }
    constexpr std::string_view hexadecimal = "0123456789abcdef";
    std::string sql = kind == Kind::String ? "_utf8mb4 x'" : "_binary x'";
    for (const char character : text()) {
        const auto byte = static_cast<unsigned char>(character);
        sql += {hexadecimal[byte >> 4U], hexadecimal[byte & 15U]};
    }
    return sql + "'";
}

std::string MysqlValue::sqlType() const {
    constexpr std::size_t mostPlaces = 30;
    switch (kind) {
    case Kind::Integer:
        return "signed";
    case Kind::Decimal:
        return placesOf(digits_) <= mostPlaces ? concat("decimal(65, ", placesOf(digits_), ")") : "double";
    case Kind::Double:
        return "double";
    case Kind::String:
        return "char";
    default:
        return "";
    }
}

bool isWord(const Parameter& parameter) {
    return parameter.kind == Parameter::Kind::String && !parseNumber(parameter.text);
}

bool isSmallCount(const Parameter& parameter) {
    using Kind = Parameter::Kind;
    const std::int64_t number = parameter.kind == Kind::String ? parseInteger(parameter.text).value_or(-1)
                                : parameter.kind == Kind::Integer || parameter.kind == Kind::Boolean ? parameter.integer
                                                                                                     : -1;
    return number >= 0 && std::in_range<std::int32_t>(number);
}

void refuseUnfitValues(const Statement& statement, Parameters parameters) {
    for (std::size_t index = 0; index < parameters.size(); ++index) {
        if (parameters[index].isDecimal && isTooLong(parameters[index].text))
            fail(concat("MySQL keeps ", longestDecimal, " digits of a number, and would round the decimal ",
                        parameters[index].text.substr(0, longestWholePart)),
                 "round() it to the places that you need, or keep string() of it in a text column");
        if (statement.slots[index].role != Statement::Role::RowCount)
            continue;
        const std::string text = parameters[index].toText();
        if (const std::optional<double> count = parseNumber(text); !count || *count < 0 || *count != std::floor(*count))
            fail(concat("MySQL: LIMIT and OFFSET need a whole number that is not negative, but got ",
                        parameters[index].kind == Parameter::Kind::Null ? "null" : quote(text)));
    }
}

} // namespace heitml::db
