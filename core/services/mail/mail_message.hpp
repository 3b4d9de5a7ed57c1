// Writes the parts of a MIME message in UTF-8. Lines end in LF, as sendmail expects of a local program.
#pragma once

#include "output/sink.hpp"
#include "services/mail/addresses.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

struct Attachment {
    std::string name;
    std::string_view type;
    std::string_view bytes;
};

struct MailContent {
    std::string text;
    std::optional<std::string> html;
    std::vector<Attachment> attachments;
};

/// A whole header with its line break; nothing for an empty list.
std::string mailboxHeader(std::string_view name, const std::vector<Mailbox>& mailboxes);
std::string subjectHeader(std::string_view subject);
std::string dateHeader();

/// The headers that describe the content, the empty line, and the content.
void writeMailBody(Sink& message, const MailContent& content);

} // namespace heitml
