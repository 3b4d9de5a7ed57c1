// Turns CGI variables and a body into a response. CGI, FastCGI and the development server all come through here.
#pragma once

#include "cgi/request/request_body.hpp"
#include "cgi/request/variables.hpp"
#include "heitml/engine.hpp"
#include "support/failure.hpp"

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace heitml::cgi {

class Gateway {
public:
    /// Gets each request and its configuration just before a page runs. This is where a development tool turns on debug
    /// mode or the trace, or names another database.
    using Adjustment = std::function<void(Request& request, Config& config)>;

    /// `program` is the interpreter's own file.
    explicit Gateway(std::string program, Adjustment adjust = {})
        : program_(std::move(program)), adjust_(std::move(adjust)) {}

    /// Has read the whole body when it returns, unless time ran out. Throws only std::bad_alloc, when there is not even
    /// the memory for an error's response.
    Response answer(const Variables& variables, BodySource& source);
    /// Databases tidy up when they are closed. The gateway is of no use afterwards.
    void closeConnections() { const Engine closing = std::move(engine_); }

private:
    Response refuseWith(Failure failure, Request request, Config config);

    std::string program_;
    Adjustment adjust_;
    Engine engine_;
};

/// Reads the cookies, the query and the body into the request. Fails with status 400 or 413.
void addInput(Request& request, const Variables& variables, std::optional<std::string> body, const Config& config);

/// For when Gateway::answer throws.
constexpr std::string_view logWithoutMemory = "heitml: the system has no more memory\n";
constexpr std::string_view responseWithoutMemory = "Status: 500 Internal Server Error\r\n"
                                                   "Content-Type: text/plain\r\n\r\n"
                                                   "This page could not be shown. Please try again later.\n";

/// Takes a text piece by piece. A page's work is committed before its response is sent, so sending must need no memory.
class TextWriter {
public:
    virtual void put(std::string_view piece) = 0;

protected:
    ~TextWriter() = default;
};

/// The header lines of a CGI response, and the blank line after them.
void putHead(const Response& response, TextWriter& writer);
std::string headOf(const Response& response);
/// The warnings and the error, each ending its line.
void putLog(const Response& response, TextWriter& writer, bool colour = false);
std::string logOf(const Response& response, bool colour = false);

} // namespace heitml::cgi
