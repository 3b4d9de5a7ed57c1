#include "runtime/value_text.hpp"

#include "runtime/class.hpp"
#include "runtime/object.hpp"
#include "runtime/operators.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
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
            sink_.append(value.isInteger() ? NumberText(value.asInteger()).view() : NumberText(value.asReal()).view());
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

/// Databases give their decimals as strings.
std::optional<double> numberIn(const Value& value) {
    if (value.isString())
        return parseNumber(value.asString().view());
    return value.isNumber() ? std::optional(value.asNumber()) : std::nullopt;
}

std::string wholeDigits(const Value& value, const Format& format) {
    const std::optional<double> given = numberIn(value);
    if (!given || !(std::fabs(*given) <= largestExact) ||
        *given != static_cast<double>(static_cast<std::int64_t>(*given)))
        failLetter(format, "an integer", value);
    auto number = static_cast<std::int64_t>(*given);
    if (format.letter == 'x' && value.isInteger())
        number = static_cast<std::uint32_t>(number);
    std::array<char, 24> buffer{};
    std::string digits(buffer.data(),
                       std::to_chars(buffer.begin(), buffer.end(), number, format.letter == 'x' ? 16 : 10).ptr);
    const std::size_t sign = number < 0 ? 1 : 0;
    return digits.insert(sign, std::max(format.precision.value_or(0), digits.size() - sign) - (digits.size() - sign),
                         '0');
}

std::string realDigits(const Value& value, const Format& format) {
    const std::optional<double> number = numberIn(value);
    if (!number)
        failLetter(format, "a number", value);
    constexpr std::size_t longestWholePart = 320;
    const std::size_t precision = format.precision.value_or(6);
    const std::chars_format notation = format.letter == 'g'            ? std::chars_format::general
                                       : toLower(format.letter) == 'e' ? std::chars_format::scientific
                                                                       : std::chars_format::fixed;
    std::string digits(longestWholePart + precision, '\0');
    char* const start = digits.data();
    digits.resize(static_cast<std::size_t>(
        std::to_chars(start, start + digits.size(), *number, notation, static_cast<int>(precision)).ptr - start));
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
    std::string digits = isWhole                                     ? wholeDigits(value, format)
                         : format.letter != '\0' || format.precision ? realDigits(value, format)
                                                                     : std::string(NumberText(value.asReal()).view());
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
