// Hands a finished message on: to the SMTP server if one is configured, else to `sendmailprog`.
#pragma once

#include "services/services.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

/// Who gets the message, and who hears if it bounces. The recipients stand here, so that no header names a bcc.
struct Envelope {
    /// Empty leaves the choice to sendmail.
    std::string sender;
    std::vector<std::string> recipients;
};

/// The message's lines end in LF. Fails with the cause unless it was accepted for all recipients.
void deliverMail(Services& services, const Envelope& envelope, std::string_view message);

} // namespace heitml
