// Turns CGI variables and a body into a response. CGI, FastCGI and the development server all come through here.
#pragma once

#include "cgi/request/request_body.hpp"
#include "cgi/request/variables.hpp"
#include "heitml/engine.hpp"

#include <string>

namespace heitml::cgi {

class Gateway {
public:
    /// `program` is the interpreter's own file.
    explicit Gateway(std::string program, bool isDebugging = false)
        : program_(std::move(program)), isDebugging_(isDebugging) {}

    /// Never throws, and has read the whole body when it returns, unless time ran out.
    Response answer(const Variables& variables, BodySource& source);
    /// Databases tidy up when they are closed. The gateway is of no use afterwards.
    void closeConnections() { const Engine closing = std::move(engine_); }

private:
    std::string program_;
    bool isDebugging_;
    Engine engine_;
};

/// The header lines of a CGI response, and the blank line after them.
std::string headOf(const Response& response);
/// The warnings and the error, each ending its line.
std::string logOf(const Response& response, bool colour = false);

} // namespace heitml::cgi
