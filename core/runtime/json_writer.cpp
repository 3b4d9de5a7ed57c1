#include "runtime/json_writer.hpp"

#include "runtime/exact_numbers.hpp"
#include "runtime/object.hpp"
#include "support/failure.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t deepestNesting = 512;

/// The fewest digits that read back as the same real, and as a real.
void appendReal(Sink& sink, double number) {
    if (!std::isfinite(number) || isWideInteger(number))
        return sink.append(std::isfinite(number) ? NumberText(number).view() : "null");
    constexpr std::size_t longestReal = 32;
    char* const start = sink.reserve(longestReal);
    char* const end = std::to_chars(start, start + longestReal, number).ptr;
    const bool looksWhole = std::string_view(start, end).find_first_of(".e") == std::string_view::npos;
    sink.commit(looksWhole ? copyBytes(end, ".0") : end);
}

/// JSON may hold half of a surrogate pair, which a string keeps as the three bytes that UTF-8 would give it.
std::size_t findSurrogate(std::string_view text) {
    const auto topBitsAt = [&](std::size_t offset) {
        return offset < text.size() ? static_cast<unsigned char>(text[offset]) >> 5U : 0;
    };
    std::size_t offset = text.find('\xED');
    while (offset != std::string_view::npos && !(topBitsAt(offset + 1) == 0b101 && topBitsAt(offset + 2) >> 1U == 0b10))
        offset = text.find('\xED', offset + 1);
    return offset;
}

class JsonWriter {
public:
    JsonWriter(Sink& sink, ScriptEscaping escaping) : sink_(sink), escaping_(escaping) {}

    void write(const Value& value) {
        sink_.budget().spend(8);
        if (value.isString())
            appendJsonString(sink_, value.asString().view(), escaping_);
        else if (value.isSmallInteger())
            sink_.commit(writeInteger(sink_.reserve(longestInteger), value.asSmallInteger()));
        else if (value.isPlainReal())
            appendReal(sink_, value.asPlainReal());
        else if (value.isNumber())
            sink_.append(textOfNumber(value).view());
        else if (value.isObject())
            writeObject(value.asObject());
        else
            sink_.append(!value.isBoolean() ? "null" : value.asBoolean() ? "true" : "false");
    }

private:
    void writeObject(const Object& object) {
        if (open_.size() == deepestNesting) {
            if (std::find(open_.begin(), open_.end(), &object) != open_.end())
                fail("an object that holds itself cannot be written as JSON");
            failLimit(concat("the value is nested deeper than the limit of ", deepestNesting, " levels of JSON"));
        }
        open_.push_back(&object);
        const bool hasNames = object.isJsonObject() || object.hasNamedField();
        sink_.append(hasNames ? "{" : "[");
        for (std::uint32_t index = 0; index < object.size(); ++index) {
            sink_.append(index > 0 ? "," : "");
            if (hasNames) {
                const String* const name = object.nameAt(index);
                appendJsonString(sink_, name != nullptr ? name->view() : std::string_view(concat(index)), escaping_);
                sink_.append(":");
            }
            write(object[index]);
        }
        sink_.append(hasNames ? "}" : "]");
        open_.pop_back();
    }

    Sink& sink_;
    ScriptEscaping escaping_;
    std::vector<const Object*> open_;
};

} // namespace

void appendJson(Sink& sink, const Value& value, ScriptEscaping escaping) {
    JsonWriter(sink, escaping).write(value);
}

void appendJsonString(Sink& sink, std::string_view text, ScriptEscaping escaping) {
    sink.append("\"");
    for (std::size_t half = 0; (half = findSurrogate(text)) != std::string_view::npos; text.remove_prefix(half + 3)) {
        escapeScript(sink, text.substr(0, half), escaping);
        const auto bitsAt = [&](std::size_t offset) { return static_cast<unsigned char>(text[offset]) & 0x3FU; };
        char* const digits = copyBytes(sink.reserve(6), "\\u");
        sink.commit(std::to_chars(digits, digits + 4, 0xD000U | bitsAt(half + 1) << 6U | bitsAt(half + 2), 16).ptr);
    }
    escapeScript(sink, text, escaping);
    sink.append("\"");
}

} // namespace heitml
