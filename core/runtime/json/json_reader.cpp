#include "runtime/json/json_reader.hpp"

#include "runtime/exact_numbers.hpp"
#include "runtime/object.hpp"
#include "support/ascii.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#include <rapidjson/reader.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t deepestDocument = 512;
constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
/// No UTF-8 holds this byte. It starts a string that stands in for a number.
constexpr char numberMark = '\xFF';

[[noreturn]] void failAt(std::string_view text, std::size_t offset, std::string_view cause) {
    const std::string_view before = text.substr(0, offset);
    fail(concat("invalid JSON at line ", std::count(before.begin(), before.end(), '\n') + 1, ", column ",
                countCharacters(before.substr(before.rfind('\n') + 1)) + 1, ": ", cause));
}

std::string_view causeOf(rapidjson::ParseErrorCode code) {
    switch (code) {
    case rapidjson::kParseErrorDocumentRootNotSingular:
        return "expected the end of the text";
    case rapidjson::kParseErrorObjectMissName:
        return "expected a name in double quotes";
    case rapidjson::kParseErrorObjectMissColon:
        return "expected ':'";
    case rapidjson::kParseErrorObjectMissCommaOrCurlyBracket:
        return "expected ',' or '}'";
    case rapidjson::kParseErrorArrayMissCommaOrSquareBracket:
        return "expected ',' or ']'";
    case rapidjson::kParseErrorStringUnicodeEscapeInvalidHex:
        return "expected four hexadecimal digits after \\u";
    case rapidjson::kParseErrorStringEscapeInvalid:
    case rapidjson::kParseErrorStringInvalidEncoding:
        return "a string holds an unknown escape, or a control character that is not escaped";
    case rapidjson::kParseErrorStringMissQuotationMark:
        return "a string is never closed";
    case rapidjson::kParseErrorNumberMissFraction:
    case rapidjson::kParseErrorNumberMissExponent:
        return "expected a digit";
    default:
        return "expected a value";
    }
}

/// RapidJSON would take a NUL for the end, and is not asked to look at the encoding.
void checkCharacters(std::string_view text) {
    if (const std::size_t offset = text.find('\0'); offset != std::string_view::npos)
        failAt(text, offset, "unexpected NUL byte");
    if (isValidUtf8(text))
        return;
    std::size_t offset = 0;
    while (decodeCharacter(text, offset).isValid)
        offset += decodeCharacter(text, offset).size;
    failAt(text, offset, "the text is not UTF-8");
}

/// The size of the number that starts the text, or 0.
std::size_t numberSize(std::string_view text) {
    const auto at = [&](std::size_t offset) { return offset < text.size() ? text[offset] : '\0'; };
    const auto skipDigits = [&](std::size_t offset) {
        while (isDigit(at(offset)))
            ++offset;
        return offset;
    };
    std::size_t end = at(0) == '-' ? 1 : 0;
    if (!isDigit(at(end)))
        return 0;
    end = at(end) == '0' ? end + 1 : skipDigits(end);
    if (at(end) == '.' && isDigit(at(end + 1)))
        end = skipDigits(end + 1);
    const std::size_t exponent = end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1);
    return toLower(at(end)) == 'e' && isDigit(at(exponent)) ? skipDigits(exponent) : end;
}

/// Of a number that no real is near to: whether it is huge, and not tiny.
bool isHuge(std::string_view number) {
    const std::string_view digits = number.substr(0, number.find_first_of("eE"));
    const auto point = static_cast<double>(std::min(digits.find('.'), digits.size()));
    const std::string_view exponent = number.substr(std::min(digits.size() + 1, number.size()));
    const double places = exponent.empty() ? 0 : parseNumber(exponent).value_or(exponent[0] == '-' ? -1e300 : 1e300);
    return point - static_cast<double>(digits.find_first_of("123456789")) + places > 0;
}

/// Without the sign, the point, the exponent, and the zeros at either end.
std::string significantDigits(std::string_view number) {
    std::string digits(number.substr(0, number.find_first_of("eE")));
    std::erase_if(digits, [](char character) { return !isDigit(character); });
    digits.erase(digits.find_last_not_of('0') + 1);
    return digits.erase(0, digits.find_first_not_of('0'));
}

/// Whether the text is neither the shortest spelling of its nearest real, nor that real's own digits to some length.
bool losesDigits(std::string_view text, double nearest) {
    constexpr std::size_t safeDigits = 15;
    constexpr std::size_t mostOwnDigits = 40;
    const std::string digits = text.size() > safeDigits + 1 ? significantDigits(text) : "";
    if (digits.size() <= safeDigits || digits.size() > mostOwnDigits)
        return digits.size() > mostOwnDigits;
    std::array<char, 2 * mostOwnDigits> own{};
    const auto isSame = [&](std::to_chars_result written) {
        return significantDigits({own.data(), written.ptr}) == digits;
    };
    const int precision = static_cast<int>(digits.size()) - 1;
    return !isSame(std::to_chars(own.begin(), own.end(), nearest, std::chars_format::scientific)) &&
           !isSame(std::to_chars(own.begin(), own.end(), nearest, std::chars_format::scientific, precision));
}

/// Whether a real may print with other digits than this number with a point has: as 2.5 for 2.50, or with only 15.
bool mayPrintOtherwise(std::string_view text) {
    constexpr std::size_t longestPrinted = 16;
    constexpr std::size_t longestWhole = 11; // From 2^31 on, a whole real prints without its ".0".
    const bool hasOwnZero = text.ends_with('0') && !(text.ends_with(".0") && text.size() <= longestWhole);
    return (hasOwnZero || text.size() > longestPrinted) && text.find_first_of("eE") == std::string_view::npos;
}

/// The code of the `\uXXXX` that starts the text, or 0.
unsigned escapedCode(std::string_view text) {
    constexpr std::size_t size = 6;
    unsigned code = 0;
    const bool isEscape = text.size() >= size && text.starts_with("\\u") &&
                          std::from_chars(text.data() + 2, text.data() + size, code, 16).ptr == text.data() + size;
    return isEscape ? code : 0;
}

/// RapidJSON refuses two things that JSON allows: a number past the range of a real, and the first half of a surrogate
/// pair alone. This copies a text with each number as a marked string, and each such half as the three bytes that UTF-8
/// would give it. It stops once the copy has `most` bytes, and gives how far it read.
std::size_t respell(std::string_view text, std::string& copy, std::size_t most = std::string::npos) {
    constexpr std::size_t escapeSize = 6;
    constexpr unsigned halfMask = 0xFC00;
    bool isInString = false;
    std::string_view rest = text;
    while (!rest.empty() && copy.size() < most) {
        std::size_t size = isInString ? 0 : numberSize(rest);
        const unsigned code = isInString ? escapedCode(rest) : 0;
        if (size > 0) {
            copy.append({'"', numberMark}).append(rest.substr(0, size)).append("\"");
        } else if ((code & halfMask) == 0xD800 && (escapedCode(rest.substr(escapeSize)) & halfMask) != 0xDC00) {
            copy.append(
                {'\xED', static_cast<char>(0x80U | (code >> 6U & 0x3FU)), static_cast<char>(0x80U | (code & 0x3FU))});
            size = escapeSize;
        } else {
            isInString = isInString != (rest[0] == '"');
            size = std::min<std::size_t>(rest[0] == '\\' ? 2 : 1, rest.size());
            copy.append(rest.substr(0, size));
        }
        rest.remove_prefix(size);
    }
    return text.size() - rest.size();
}

/// Takes the events of RapidJSON's reader, which gives the methods their names. Strings lie in the text being parsed.
class Builder : public rapidjson::BaseReaderHandler<rapidjson::UTF8<>, Builder> {
public:
    explicit Builder(Heap& heap) : heap_(heap) {}

    // NOLINTBEGIN(readability-identifier-naming)
    bool Null() { return add(Value::null()); }
    bool Bool(bool truth) { return add(Value::boolean(truth)); }
    bool RawNumber(const char* text, rapidjson::SizeType size, bool /*isCopy*/) {
        return add(readJsonNumber(heap_, {text, size}));
    }
    bool String(const char* text, rapidjson::SizeType size, bool /*isCopy*/) {
        return *text == numberMark ? RawNumber(text + 1, size - 1, false) : add(makeString(heap_, {text, size}));
    }
    bool Key(const char* text, rapidjson::SizeType size, bool /*isCopy*/) {
        name_ = {text, size};
        return *text != numberMark;
    }
    bool StartObject() {
        open();
        holder_->markAsJsonObject();
        holder_->reserve(usualSize_);
        return true;
    }
    bool StartArray() { return open(); }
    bool EndObject(rapidjson::SizeType size) {
        constexpr rapidjson::SizeType largestGuess = 16;
        usualSize_ = std::min(size, largestGuess);
        return EndArray(size);
    }
    bool EndArray(rapidjson::SizeType /*size*/) {
        holder_ = outer_.back();
        outer_.pop_back();
        return true;
    }
    // NOLINTEND(readability-identifier-naming)

    Value result;

private:
    bool add(Value value) {
        heap_.budget.spend(8);
        if (holder_ == nullptr)
            result = std::move(value);
        else if (holder_->isJsonObject())
            holder_->setExactly(name_, std::move(value));
        else
            holder_->append(std::move(value));
        return true;
    }

    bool open() {
        if (outer_.size() == deepestDocument)
            fail(concat("the JSON text is nested deeper than the limit of ", deepestDocument, " levels"));
        Value object = makeObject(heap_);
        Object* const inner = &object.asObject();
        add(std::move(object));
        outer_.push_back(std::exchange(holder_, inner));
        return true;
    }

    Heap& heap_;
    std::string_view name_;
    Object* holder_ = nullptr;
    std::vector<Object*> outer_;
    /// Records tend to be as long as the one before.
    std::uint32_t usualSize_ = 0;
};

/// Overwrites the text.
rapidjson::ParseResult parse(Heap& heap, std::string& text, Value& result) {
    Reservation memory(heap.budget);
    memory.add(text.size());
    Builder builder(heap);
    rapidjson::InsituStringStream stream(text.data());
    const rapidjson::ParseResult outcome =
        rapidjson::Reader().Parse<rapidjson::kParseInsituFlag | rapidjson::kParseNumbersAsStringsFlag>(stream, builder);
    result = std::move(builder.result);
    return outcome;
}

} // namespace

bool isJsonNumber(std::string_view text) {
    return !text.empty() && numberSize(text) == text.size();
}

Value readJsonNumber(Heap& heap, std::string_view text) {
    const char* const end = text.data() + text.size();
    std::int64_t whole = 0;
    if (const auto [stop, error] = std::from_chars(text.data(), end, whole); stop == end)
        return error == std::errc() ? makeInteger(heap, whole) : makeExactReal(heap, text);
    double real = text.starts_with('-') ? -0.0 : 0.0;
    const bool isInRange = std::from_chars(text.data(), end, real).ec == std::errc();
    const bool isLost = isInRange ? losesDigits(text, real) : isHuge(text);
    return isLost || (heap.rules.jsonKeepsDigits && isInRange && mayPrintOtherwise(text)) ? makeExactReal(heap, text)
                                                                                          : Value::real(real);
}

bool isBeyondReal(const ExactReal& number) {
    return number.text().find('.') == std::string_view::npos || std::isinf(number.nearest) ||
           losesDigits(number.text(), number.nearest);
}

Value readJson(Heap& heap, std::string_view text) {
    heap.budget.require(text.size());
    heap.budget.spendOnBytes(text.size());
    text.remove_prefix(text.starts_with(byteOrderMark) ? byteOrderMark.size() : 0);
    checkCharacters(text);
    Value result;
    std::string copy(text);
    rapidjson::ParseResult outcome = parse(heap, copy, result);
    if (outcome.Code() == rapidjson::kParseErrorNumberTooBig ||
        outcome.Code() == rapidjson::kParseErrorStringUnicodeSurrogateInvalid) {
        heap.budget.require(3 * text.size());
        heap.budget.spend(text.size());
        copy.clear();
        respell(text, copy);
        outcome = parse(heap, copy, result);
        copy.clear();
        if (outcome.IsError())
            outcome.Set(outcome.Code() == rapidjson::kParseErrorTermination ? rapidjson::kParseErrorObjectMissName
                                                                            : outcome.Code(),
                        respell(text, copy, outcome.Offset()));
    }
    if (outcome.IsError())
        failAt(text, outcome.Offset(), causeOf(outcome.Code()));
    return result;
}

} // namespace heitml
