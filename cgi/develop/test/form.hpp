// Fills in a form as a person could, and makes of it the request that a browser would send.
#pragma once

#include "cgi/develop/test/document.hpp"
#include "cgi/develop/test/submission.hpp"
#include "heitml/data.hpp"

#include <string_view>

namespace heitml::develop::testing {

/// Presses the first button with that text. A field of `typed` is named as a control or its label is, and holds a
/// string, a truth value for a check box, an upload, or a list of strings or of uploads.
Submission submitForm(const Document& document, std::string_view button, const DataObject& typed);

} // namespace heitml::develop::testing
