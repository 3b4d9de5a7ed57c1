#include "runtime/value_text.hpp"

#include "output/decimal_digits.hpp"
#include "runtime/class.hpp"
#include "runtime/decimals.hpp"
#include "runtime/exact_numbers.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t deepestNesting = 2000;
constexpr std::size_t noLimit = std::numeric_limits<std::size_t>::max();

/// Writes the form that a value has inside an object.
class Describer {
public:
    Describer(Sink& sink, std::size_t limit) : sink_(sink), limit_(limit) {}

    void write(const Value& value) {
        sink_.budget().spend(8);
        if (value.isString()) {
            sink_.append("\"");
            sink_.append(value.asString().view().substr(0, limit_));
            sink_.append("\"");
        } else if (value.isNumber()) {
            sink_.append(textOfNumber(value).view());
        } else if (value.isObject()) {
            writeObject(value.asObject());
        } else {
            sink_.append(!value.isBoolean() ? "null" : value.asBoolean() ? "true" : "false");
        }
    }

private:
    void writeObject(const Object& object) {
        sink_.budget().spend(open_.size() / 4);
        if (open_.size() == deepestNesting && limit_ == noLimit)
            failLimit(concat("the object is nested deeper than the limit of ", deepestNesting, " levels for printing"));
        if (open_.size() == deepestNesting || std::find(open_.begin(), open_.end(), &object) != open_.end())
            return sink_.append("(...)");
        open_.push_back(&object);
        if (const Class* const objectClass = object.objectClass())
            sink_.append(objectClass->isPage ? "page" : objectClass->name);
        sink_.append("(");
        for (std::uint32_t index = 0; index < object.size() && sink_.size() < limit_; ++index) {
            const String* const name = object.nameAt(index);
            sink_.append(index > 0 ? ", " : "");
            sink_.append(name != nullptr ? name->view().substr(0, limit_) : std::string_view(concat("[", index, "]")));
            sink_.append("=");
            write(object[index]);
        }
        sink_.append(")");
        open_.pop_back();
    }

    Sink& sink_;
    std::size_t limit_;
    std::vector<const Object*> open_;
};

[[noreturn]] void failLetter(const Format& format, std::string_view wanted, const Value& value) {
    fail(concat("<?>: the format letter '", format.letter, "' needs ", wanted, ", not ", mention(value)));
}

/// A string may hold a number, as the decimals from SQL do in editions 1 and 2.
std::optional<double> numberIn(const Value& value) {
    if (value.isString())
        return parseNumber(value.asString().view());
    return value.isNumber() ? std::optional(value.asNumber()) : std::nullopt;
}

/// Of a whole number that keeps more digits than a real does. Empty for any other value.
std::string exactDigits(const Value& value) {
    if (!value.isDecimal())
        return std::string(isLongWholeNumber(value) ? textOfNumber(value).view() : "");
    const Value whole = roundDecimal(value, 0);
    return std::string(std::is_eq(compareNumbers(whole, value)) ? textOfNumber(whole).view() : "");
}

/// Of a number that is whole, or of a string that holds one.
std::optional<std::int64_t> integerIn(const Value& value) {
    if (value.isDecimal())
        return parseInteger(exactDigits(value));
    if (const auto exact = value.isString() ? parseInteger(value.asString().view()) : exactInteger(value))
        return exact;
    const std::optional<double> number = numberIn(value);
    if (!number || !(std::fabs(*number) < static_cast<double>(largestExact)))
        return std::nullopt;
    const auto whole = static_cast<std::int64_t>(*number);
    return static_cast<double>(whole) == *number ? std::optional(whole) : std::nullopt;
}

/// A negative integer shows its two's complement.
std::string hexadecimalDigits(const Value& value, std::int64_t number, const Rules& rules) {
    std::array<char, longestInteger> digits{};
    const auto write = [&](auto bits) { return std::to_chars(digits.begin(), digits.end(), bits, 16).ptr; };
    return {digits.data(), value.isSmallInteger() && !rules.wideHexadecimal ? write(static_cast<std::uint32_t>(number))
                           : value.isInteger()                              ? write(static_cast<std::uint64_t>(number))
                                                                            : write(number)};
}

std::string wholeDigits(const Value& value, const Format& format, const Rules& rules) {
    const std::optional<std::int64_t> number = integerIn(value);
    std::string digits = !number                ? exactDigits(value)
                         : format.letter == 'x' ? hexadecimalDigits(value, *number, rules)
                                                : std::string(NumberText(*number).view());
    if (digits.empty() || (!number && format.letter == 'x'))
        failLetter(format, "an integer", value);
    const std::size_t sign = digits.starts_with('-') ? 1 : 0;
    return digits.insert(sign, std::max(format.precision.value_or(0), digits.size() - sign) - (digits.size() - sign),
                         '0');
}

/// Of a string or a number from JSON, if that takes more digits than a real holds. Nothing for any other value.
std::optional<std::string> longDecimalDigits(const Value& value, std::size_t precision) {
    std::optional<DecimalDigits> number = DecimalDigits::parse(value.isString() ? trimSpace(value.asString().view())
                                                               : value.isExactReal() ? value.asExactReal().text()
                                                                                     : "");
    if (!number || number->countSignificant(precision) <= std::numeric_limits<double>::digits10)
        return std::nullopt;
    const std::string_view sign = number->isNegative ? "-" : "";
    number->round(static_cast<int>(precision));
    return concat(sign, number->whole, precision > 0 ? "." : "", number->fraction);
}

std::string realDigits(const Value& value, const Format& format) {
    const std::optional<double> number = numberIn(value);
    if (!number)
        failLetter(format, "a number", value);
    const std::size_t precision = format.precision.value_or(6);
    const std::chars_format notation = format.letter == 'g'            ? std::chars_format::general
                                       : toLower(format.letter) == 'e' ? std::chars_format::scientific
                                                                       : std::chars_format::fixed;
    if (value.isDecimal() && notation == std::chars_format::fixed)
        return std::string(textOfNumber(roundDecimal(value, static_cast<int>(precision))).view());
    if (const std::string exact = exactDigits(value); !exact.empty() && notation == std::chars_format::fixed)
        return precision == 0 ? exact : concat(exact, ".", std::string(precision, '0'));
    if (const auto exact = notation == std::chars_format::fixed ? longDecimalDigits(value, precision) : std::nullopt)
        return *exact;
    std::string digits(longestWholePart + precision, '\0');
    char* const start = digits.data();
    digits.resize(static_cast<std::size_t>(
        std::to_chars(start, start + digits.size(), withPlainNan(*number), notation, static_cast<int>(precision)).ptr -
        start));
    return format.letter == 'E' ? upperCase(digits) : digits;
}

void appendPadded(Sink& sink, std::string_view text, const Format& format, bool isNumber) {
    const std::size_t length = format.width > 0 ? countCharacters(text) : 0;
    const std::size_t missing = std::max(format.width, length) - length;
    const bool usesZeros = isNumber && format.padsWithZeros && !format.alignsLeft;
    const std::size_t before = format.alignsLeft ? text.size() : usesZeros && text.find_first_of("+-") == 0 ? 1 : 0;
    sink.budget().spendOnBytes(text.size() + missing);
    sink.append(text.substr(0, before));
    sink.commit(std::fill_n(sink.reserve(missing), missing, usesZeros ? '0' : ' '));
    sink.append(text.substr(before));
}

void appendNumber(Sink& sink, const Value& value, const Format& format) {
    const bool isWhole = format.letter == 'i' || format.letter == 'x' || (format.letter == '\0' && value.isInteger());
    sink.budget().spendOnBytes(value.isString() ? value.asString().size() : 0);
    std::string digits = isWhole                                     ? wholeDigits(value, format, sink.rules)
                         : format.letter != '\0' || format.precision ? realDigits(value, format)
                                                                     : std::string(textOfNumber(value).view());
    if (format.showsPlus && !digits.starts_with('-'))
        digits.insert(0, "+");
    appendPadded(sink, digits, format, true);
}

} // namespace

void appendText(Sink& sink, const Value& value, const Format& format) {
    if (!format.shapesText())
        return value.isString() ? sink.append(value.asString().view()) : Describer(sink, noLimit).write(value);
    const bool wantsText = format.letter == 's' || format.letter == 't';
    if (!wantsText && (format.letter != '\0' ? !value.isNull() : value.isNumber()))
        return appendNumber(sink, value, format);
    Sink whole(sink.budget(), Language::Plain);
    if (format.letter == 't')
        Describer(whole, noLimit).write(value);
    else
        appendText(whole, value, {});
    std::string_view text = whole.view();
    if (format.precision && (wantsText || !value.isNull()))
        text = text.substr(0, skipCharacters(text, 0, *format.precision));
    appendPadded(sink, text, format, false);
}

std::string describeValue(const Value& value, std::size_t limit) {
    Budget unlimited;
    Sink text(unlimited, Language::Plain);
    Describer(text, limit).write(value);
    return std::string(text.view());
}

} // namespace heitml
