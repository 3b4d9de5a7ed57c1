#include "runtime/json_reader.hpp"

#include "runtime/object.hpp"
#include "support/failure.hpp"
#include "support/unicode.hpp"

#define JSON_NO_IO
#include <nlohmann/json.hpp>

#include <algorithm>
#include <limits>
#include <vector>

namespace heitml {
namespace {

constexpr std::size_t deepestNesting = 512;

[[noreturn]] void failAt(std::string_view text, std::size_t offset, std::string_view cause) {
    const std::string_view before = text.substr(0, offset);
    fail(concat("invalid JSON at line ", std::count(before.begin(), before.end(), '\n') + 1, ", column ",
                countCharacters(before.substr(before.rfind('\n') + 1)) + 1, ": ", cause));
}

/// The parser's message without its prefix, and without the token that it quotes, which can be of any length.
std::string_view causeIn(std::string_view message) {
    constexpr std::string_view dash = " - ";
    const std::size_t start = message.find(dash);
    if (start == std::string_view::npos)
        return "the number is too large";
    return message.substr(0, message.find("; last read")).substr(start + dash.size());
}

/// Takes the events of nlohmann's SAX interface, which gives the methods their names.
class Builder {
public:
    Builder(Heap& heap, std::string_view text) : heap_(heap), text_(text) {}

    bool null() { return add(Value::null()); }
    bool boolean(bool truth) { return add(Value::boolean(truth)); }
    bool number_integer(std::int64_t number) { return add(Value::wholeNumber(number)); }
    bool number_unsigned(std::uint64_t number) {
        return add(number <= std::numeric_limits<std::int32_t>::max()
                       ? Value::integer(static_cast<std::int32_t>(number))
                       : Value::real(static_cast<double>(number)));
    }
    bool number_float(double number, const std::string& /*digits*/) { return add(Value::real(number)); }
    bool string(const std::string& text) { return add(makeString(heap_, text)); }
    static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
    bool key(const std::string& name) {
        name_ = makeString(heap_, name);
        return true;
    }
    bool start_object(std::size_t /*size*/) {
        open().markAsJsonObject();
        return true;
    }
    bool start_array(std::size_t /*size*/) {
        open();
        return true;
    }
    bool end_object() { return end_array(); }
    bool end_array() {
        open_.pop_back();
        return true;
    }
    [[nodiscard]] bool parse_error(std::size_t bytesRead, const std::string& /*token*/,
                                   const std::exception& error) const {
        failAt(text_, bytesRead - 1, causeIn(error.what()));
    }

    Value result;

private:
    bool add(Value value) {
        heap_.budget.spend(16);
        if (open_.empty())
            result = std::move(value);
        else if (open_.back()->isJsonObject())
            open_.back()->appendKeepingFirst(name_.asString(), std::move(value));
        else
            open_.back()->append(std::move(value));
        return true;
    }

    Object& open() {
        if (open_.size() == deepestNesting)
            fail(concat("the JSON text is nested deeper than the limit of ", deepestNesting, " levels"));
        const Value object = makeObject(heap_);
        add(object);
        return *open_.emplace_back(&object.asObject());
    }

    Heap& heap_;
    std::string_view text_;
    Value name_;
    std::vector<Object*> open_;
};

} // namespace

Value readJson(Heap& heap, std::string_view text) {
    // The parser keeps two copies of its current token, which may be the whole text.
    heap.budget.require(2 * text.size());
    heap.budget.spend(text.size());
    // The parser would take a NUL for the end, and ignore the rest.
    if (const std::size_t offset = text.find('\0'); offset != std::string_view::npos)
        failAt(text, offset, "unexpected NUL byte");
    Builder builder(heap, text);
    nlohmann::json::sax_parse(text, &builder);
    return std::move(builder.result);
}

} // namespace heitml
