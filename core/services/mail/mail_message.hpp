// Writes the parts of a plain-text MIME message in UTF-8. Lines end in LF, as sendmail expects of a local program.
#pragma once

#include "output/sink.hpp"

#include <string>
#include <string_view>
#include <vector>

namespace heitml {

struct Mailbox {
    std::string name;
    std::string address;
};

/// Reads `ann@example.org, "Lee, Bo" <bo@example.org>`. Fails on anything that is not such a list.
std::vector<Mailbox> parseMailboxes(std::string_view text);

/// A whole header with its line break; nothing for an empty list.
std::string mailboxHeader(std::string_view name, const std::vector<Mailbox>& mailboxes);
std::string subjectHeader(std::string_view subject);

/// The headers that describe the text, the empty line, and the text.
void writeMailBody(Sink& message, std::string_view text);

} // namespace heitml
