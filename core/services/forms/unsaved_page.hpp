// The answer to a submission that no form took. It shows what was typed, so that the visitor can copy it.
#pragma once

#include "services/services.hpp"

#include <string>
#include <string_view>

namespace heitml {

struct Unsaved {
    std::string formId;
    /// Ticket::facts, which may be anything.
    std::string facts;
    /// Where the page would have led.
    std::string address;
    Value texts;
    /// Whether the visitor has logged in or out since the form was drawn.
    bool isOtherVisitor = false;
};

/// Takes the place of the page's output, and of its headers other than cookies.
void writeUnsavedPage(Services& services, const Unsaved& unsaved);

/// From Submission::texts, or in English if the page has none.
std::string_view visitorText(const Value& texts, std::string_view key);

} // namespace heitml
