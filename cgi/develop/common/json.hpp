// The JSON that the language server and the editor speak: values to send, and checked access to those that arrive.
#pragma once

#include <rapidjson/fwd.h>

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace heitml::develop {

/// What arrived is no JSON, or a value in it has the wrong type.
class JsonError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A value that is written already. Null by default.
class Json {
public:
    Json() = default;
    Json(std::string_view text);
    Json(const std::string& text) : Json(std::string_view(text)) {}
    Json(const char* text) : Json(std::string_view(text)) {}
    Json(bool truth) : text_(truth ? "true" : "false") {}
    template <std::integral Integer>
    Json(Integer number) : text_(std::to_string(number)) {}
    Json(const std::vector<Json>& elements);

    /// Leaves out the members that are null.
    static Json object(std::initializer_list<std::pair<std::string_view, Json>> members);

    [[nodiscard]] const std::string& text() const { return text_; }

private:
    std::string text_ = "null";
};

/// A value in a message, or a missing one. Asking for the wrong type is a JsonError that names it.
class Given {
public:
    Given(const rapidjson::Value* value, std::string_view name) : value_(value), name_(name) {}

    Given operator[](const char* member) const;
    [[nodiscard]] bool exists() const;
    [[nodiscard]] bool isString() const;
    [[nodiscard]] bool isInteger() const;
    [[nodiscard]] std::string_view string() const;
    [[nodiscard]] std::int64_t integer() const;
    [[nodiscard]] std::size_t count() const;
    [[nodiscard]] std::vector<Given> elements() const;

private:
    [[noreturn]] void reject(std::string_view expected) const;

    const rapidjson::Value* value_;
    std::string_view name_;
};

/// Puts U+FFFD for invalid bytes and for half a surrogate pair, which an editor may hold and counts as one unit too.
void parseMessage(std::string_view text, rapidjson::Document& document);

} // namespace heitml::develop
