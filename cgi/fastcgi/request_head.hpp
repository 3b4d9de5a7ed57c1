// A request's head is its records up to the end of its parameters. libfcgi would read and keep one of any length, so a
// head that is not known to be short is read here first.
#pragma once

#include "support/system/files.hpp"

#include <cstdint>
#include <span>

namespace heitml::cgi {

/// Whether the records include the empty one that ends the stream of that type.
bool holdsEndOfStream(std::span<const unsigned char> records, int type);

/// Who sends the request with that head: a hash of its cookies that look like the key of a session or a browser, or 0
/// without any. Their names would take the site's configuration to know. An address is no guide: many may share one.
std::uint64_t visitorIn(std::span<const unsigned char> records);

struct RequestHead {
    /// A file with the records, for libfcgi to read in the connection's place. Closed when there is no request to run.
    Descriptor copy{};
    /// Without a request, the web server has asked a question of the protocol's own, and got its answer.
    bool wasQuestion = false;
    std::uint64_t visitor = 0;
};

/// Answers 431 to one beyond the limit.
RequestHead readRequestHead(int connection);

} // namespace heitml::cgi
