// What the running program knows about itself.
#pragma once

#include <csignal>
#include <string>

namespace heitml::cgi {

/// The executable's file, with links resolved. Empty where the system does not tell.
std::string executablePath();
/// The absolute path of the running program, from its `argv[0]`.
std::string programPath(const char* firstArgument);

/// SIGTERM and SIGINT.
sigset_t stopSignals();

} // namespace heitml::cgi
