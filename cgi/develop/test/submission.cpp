#include "cgi/develop/test/submission.hpp"

#include "support/ascii.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/names.hpp"
#include "support/web/percent_encoding.hpp"

#include <algorithm>

namespace heitml::develop::testing {
namespace {

const std::string* member(const Data& holder, std::string_view name) {
    if (const auto* const fields = std::get_if<DataObject>(&holder))
        for (const DataField& field : *fields)
            if (sameName(field.name, name))
                return std::get_if<std::string>(&field.value);
    return nullptr;
}

std::string multipart(const std::vector<Field>& fields, std::string_view boundary) {
    const auto quoted = [](std::string_view name) {
        return concat(
            '"', percentEncoded(name, [](char character) { return character != '"' && !isLineBreak(character); }), '"');
    };
    std::string body;
    for (const auto& [name, value, upload] : fields)
        body += concat(
            "--", boundary, "\r\nContent-Disposition: form-data; name=", quoted(name),
            upload ? concat("; filename=", quoted(upload->filename), "\r\nContent-Type: ", upload->contentType) : "",
            "\r\n\r\n", value, "\r\n");
    return concat(body, "--", boundary, "--\r\n");
}

} // namespace

std::vector<Data> itemsOf(const Data& value) {
    const auto* const list = std::get_if<DataObject>(&value);
    if (list == nullptr || member(value, "contents") != nullptr)
        return {value};
    std::vector<Data> items(list->size());
    std::ranges::transform(*list, items.begin(), &DataField::value);
    return items;
}

const std::string& textIn(const Data& value, std::string_view name) {
    if (!std::holds_alternative<std::string>(value))
        fail(concat("the field ", quote(name), " takes a string or a number"));
    return std::get<std::string>(value);
}

void addUploads(std::vector<Field>& fields, const std::string& name, const Data* value) {
    if (value == nullptr)
        return fields.push_back({name, "", Field::Upload{"", "application/octet-stream"}});
    for (const Data& upload : itemsOf(*value)) {
        const std::string* const contents = member(upload, "contents");
        const std::string* const filename = member(upload, "filename");
        const std::string* const type = member(upload, "Content-Type");
        if (contents == nullptr || filename == nullptr)
            fail(concat("the field ", quote(name), " takes an object with 'filename' and 'contents'"));
        fields.push_back(
            {name, *contents, Field::Upload{*filename, type != nullptr ? *type : "application/octet-stream"}});
    }
}

std::string urlEncoded(const std::vector<Field>& fields) {
    std::string text;
    for (const auto& [name, value, upload] : fields)
        text += concat(text.empty() ? "" : "&", percentEncoded(name, isLetterOrDigit), "=",
                       percentEncoded(upload ? upload->filename : value, isLetterOrDigit));
    return text;
}

void setBody(Submission& request, const std::vector<Field>& fields, bool isMultipart) {
    const std::string boundary = hexadecimalOf(randomBytes(16));
    request.headers.emplace_back("Content-Type", isMultipart ? "multipart/form-data; boundary=" + boundary
                                                             : "application/x-www-form-urlencoded");
    request.body = isMultipart ? multipart(fields, boundary) : urlEncoded(fields);
}

void addFields(Submission& request, const DataObject& given) {
    std::vector<Field> fields;
    for (const auto& [name, value] : given) {
        for (const Data& item : itemsOf(value)) {
            if (std::holds_alternative<DataObject>(item))
                addUploads(fields, name, &item);
            else
                fields.push_back({name, textIn(item, name)});
        }
    }
    if (fields.empty())
        return;
    if (request.method == "GET" || !request.body.empty())
        request.url += concat(request.url.find('?') == std::string::npos ? "?" : "&", urlEncoded(fields));
    else
        setBody(request, fields,
                std::ranges::any_of(fields, [](const Field& field) { return field.upload.has_value(); }));
}

} // namespace heitml::develop::testing
