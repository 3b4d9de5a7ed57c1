// The ways that `heitml` runs. Each subcommand takes the words after its name; all give the exit status.
#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace heitml::cgi {

using Arguments = std::span<const std::string_view>;

/// Wrong usage, which ends the program with status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Takes `argv[0]`, and ends the process itself.
[[noreturn]] void answerCgi(const char* firstArgument);
/// `program` is the interpreter's own file.
int runCommand(Arguments arguments, const std::string& program);
int checkCommand(Arguments arguments, const std::string& program);
int newCommand(Arguments arguments);
int backupCommand(Arguments arguments, const std::string& program);
int migrateCommand(Arguments arguments, const std::string& program);
/// Becomes the development program, with that tool.
int developCommand(std::string_view tool, Arguments arguments);
int fastCgiCommand(Arguments arguments, const std::string& program);

/// Whether a web server or process manager started the program with a listening socket as standard input.
bool hasInheritedSocket();

} // namespace heitml::cgi
