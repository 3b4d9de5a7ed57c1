// Fills in a form as a person could, and makes of it the request that a browser would send.
#pragma once

#include "cgi/develop/test/document.hpp"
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

/// Presses the first button with that text. A field of `typed` is named as a control or its label is, and holds a
/// string, a truth value for a check box, an upload, or a list of strings or of uploads.
Submission submitForm(const Document& document, std::string_view button, const DataObject& typed);

/// Sends the fields without a form: in the query for GET, and else as the body. They hold strings, uploads or lists.
void addFields(Submission& request, const DataObject& given);

} // namespace heitml::develop::testing
