#include "cgi/develop/common/json.hpp"

#include "support/ascii.hpp"
#include "support/concat.hpp"
#include "support/unicode.hpp"

#include <rapidjson/document.h>
#include <rapidjson/error/en.h>
#include <rapidjson/stringbuffer.h>
#include <rapidjson/writer.h>

namespace heitml::develop {
namespace {

std::string asValidUtf8(std::string_view text) {
    if (isValidUtf8(text))
        return std::string(text);
    std::string valid;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character character = decodeCharacter(text, offset);
        appendCharacter(valid, character.isValid ? character.code : U'\uFFFD');
        offset += character.size;
    }
    return valid;
}

/// Whether an escape from \uD800 on starts here, whose second digit is one of those.
bool isSurrogateAt(std::string_view text, std::size_t offset, std::string_view digits) {
    return offset + 6 <= text.size() && text.substr(offset).starts_with("\\u") && toLower(text[offset + 2]) == 'd' &&
           digits.find(toLower(text[offset + 3])) != std::string_view::npos;
}

} // namespace

Json::Json(std::string_view text) {
    const std::string valid = asValidUtf8(text);
    rapidjson::StringBuffer buffer;
    rapidjson::Writer<rapidjson::StringBuffer>(buffer).String(valid.data(),
                                                              static_cast<rapidjson::SizeType>(valid.size()));
    text_.assign(buffer.GetString(), buffer.GetSize());
}

Json::Json(const std::vector<Json>& elements) : text_("[") {
    for (const Json& element : elements)
        text_.append(text_.size() > 1 ? "," : "").append(element.text_);
    text_ += ']';
}

Json Json::object(std::initializer_list<std::pair<std::string_view, Json>> members) {
    Json object;
    object.text_ = "{";
    for (const auto& [name, value] : members)
        if (value.text_ != "null")
            object.text_.append(object.text_.size() > 1 ? ",\"" : "\"").append(name).append("\":").append(value.text_);
    object.text_ += '}';
    return object;
}

Given Given::operator[](const char* member) const {
    if (value_ == nullptr || !value_->IsObject())
        return {nullptr, member};
    const auto found = value_->FindMember(member);
    return {found != value_->MemberEnd() ? &found->value : nullptr, member};
}

bool Given::exists() const {
    return value_ != nullptr && !value_->IsNull();
}

bool Given::isString() const {
    return value_ != nullptr && value_->IsString();
}

bool Given::isInteger() const {
    return value_ != nullptr && value_->IsInt64();
}

std::string_view Given::string() const {
    if (value_ == nullptr || !value_->IsString())
        reject("a string");
    return {value_->GetString(), value_->GetStringLength()};
}

std::int64_t Given::integer() const {
    if (value_ == nullptr || !value_->IsInt64())
        reject("an integer");
    return value_->GetInt64();
}

std::size_t Given::count() const {
    if (!isInteger() || integer() < 0)
        reject("an integer from 0");
    return static_cast<std::size_t>(integer());
}

std::vector<Given> Given::elements() const {
    if (value_ == nullptr || !value_->IsArray())
        reject("an array");
    std::vector<Given> elements;
    for (const rapidjson::Value& element : value_->GetArray())
        elements.emplace_back(&element, name_);
    return elements;
}

void Given::reject(std::string_view expected) const {
    throw JsonError(concat(quote(name_), " must be ", expected));
}

void parseMessage(std::string_view text, rapidjson::Document& document) {
    std::string mended = asValidUtf8(text);
    for (std::size_t at = mended.find('\\'); at != std::string::npos; at = mended.find('\\', at + 2)) {
        if (isSurrogateAt(mended, at, "89ab") && isSurrogateAt(mended, at + 6, "cdef"))
            at += 6;
        else if (isSurrogateAt(mended, at, "89abcdef"))
            mended.replace(at + 2, 4, "FFFD");
    }
    if (document.Parse<rapidjson::kParseIterativeFlag>(mended.data(), mended.size()).HasParseError())
        throw JsonError(concat("the message is no JSON at byte ", document.GetErrorOffset(), ": ",
                               rapidjson::GetParseError_En(document.GetParseError())));
}

} // namespace heitml::develop
