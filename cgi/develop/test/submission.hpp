// A request of a test's visitor, and the way from a test's values to its query and body.
#pragma once

#include "heitml/data.hpp"
#include "heitml/request.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml::develop::testing {

struct Submission {
    std::string method;
    /// May be relative, or empty for the page itself.
    std::string url;
    Request::Pairs headers{};
    std::string body{};
};

using Field = Request::Field;

/// One thing counts as a list of one.
std::vector<Data> itemsOf(const Data& value);
/// Fails, naming the field, unless it is a string.
const std::string& textIn(const Data& value, std::string_view name);
/// `value` is an upload or a list of them; null stands for a file control that was left empty.
void addUploads(std::vector<Field>& fields, const std::string& name, const Data* value);

std::string urlEncoded(const std::vector<Field>& fields);
/// Sets the Content-Type too.
void setBody(Submission& request, const std::vector<Field>& fields, bool isMultipart);

/// Sends the fields without a form: in the query for GET, and else as the body. They hold strings, uploads or lists.
void addFields(Submission& request, const DataObject& given);

} // namespace heitml::develop::testing
