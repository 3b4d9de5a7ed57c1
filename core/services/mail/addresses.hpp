// Mail addresses, as pages write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

struct Mailbox {
    std::string name;
    /// With its domain in ASCII.
    std::string address;
};

/// Reads `ann@example.org, "Lee, Bo" <bo@example.org>`. Fails on anything that is not such a list.
std::vector<Mailbox> parseMailboxes(std::string_view text);
/// What parseMailboxes reads as just that one, whatever the name holds. Nothing when the address is none.
std::optional<std::string> spellMailbox(std::string_view name, std::string_view address);
/// In quotes, unless it is plain words.
std::string quotedName(std::string_view name);

/// One address with a domain, as a visitor may give it. parseMailboxes takes every such address, and local names too.
bool isInternetAddress(std::string_view text);

} // namespace heitml
