// What the running program knows about itself, and how it sets itself up.
#pragma once

#include <csignal>
#include <string>

namespace heitml::cgi {

/// The executable's file, with links resolved. Empty where the system does not tell.
std::string executablePath();
/// The absolute path of the running program, from its `argv[0]`.
std::string programPath(const char* firstArgument);

/// Has malloc keep a few megabytes that were freed. Giving them back and faulting them in again would take longer than
/// the work of most requests.
void keepFreedMemory();

/// SIGTERM and SIGINT.
sigset_t stopSignals();
/// Has a FastCGI worker make way for a new one, and the supervisor replace them all.
inline constexpr int retireSignal = SIGHUP;
/// The stop signals, and the one to retire.
sigset_t workerSignals();

} // namespace heitml::cgi
