// The subcommands of `heitml`. Each takes the words after its name, and gives the exit status.
#pragma once

#include <span>
#include <stdexcept>
#include <string_view>

namespace heitml::cgi {

using Arguments = std::span<const std::string_view>;

/// Wrong usage, which ends the program with status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

int runCommand(Arguments arguments);
int checkCommand(Arguments arguments);
int serveCommand(Arguments arguments);
int fastCgiCommand(Arguments arguments);

/// Whether a web server or process manager started the program with a listening socket as standard input.
bool hasInheritedSocket();

} // namespace heitml::cgi
