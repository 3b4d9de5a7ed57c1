// A response and its log as the text that CGI and FastCGI send.
#pragma once

#include "heitml/response.hpp"

#include <string>
#include <string_view>

namespace heitml::cgi {

/// For when Gateway::answer throws.
constexpr std::string_view logWithoutMemory = "heitml: the system has no more memory\n";
constexpr std::string_view responseWithoutMemory = "Status: 500 Internal Server Error\r\n"
                                                   "Content-Type: text/plain\r\n\r\n"
                                                   "This page could not be shown. Please try again later.\n";

/// Takes a text piece by piece. A page's work is committed before its response is sent, so sending must need no memory.
class TextWriter {
public:
    virtual void put(std::string_view piece) = 0;
    /// Whether the reader has gone, so that nothing more need be put.
    [[nodiscard]] virtual bool hasFailed() const { return false; }

protected:
    ~TextWriter() = default;
};

/// The header lines of a CGI response, and the blank line after them.
void putHead(const Response& response, TextWriter& writer);
std::string headOf(const Response& response);
/// False if the body's file has become shorter than its Content-Length says, for which the log gets a line.
bool putBody(const Body& body, TextWriter& writer, TextWriter& log);
/// The warnings and the error, each ending its line.
void putLog(const Response& response, TextWriter& writer, bool colour = false);
std::string logOf(const Response& response, bool colour = false);

} // namespace heitml::cgi
