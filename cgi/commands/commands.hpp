// The ways that `heitml` runs. Each subcommand takes the words after its name; all give the exit status.
#pragma once

#include <string>
#include <string_view>

#include "cgi/command_line.hpp"

namespace heitml::cgi {

/// Takes `argv[0]`, and ends the process itself.
[[noreturn]] void answerCgi(const char* firstArgument);
/// `program` is the interpreter's own file.
int runCommand(Arguments arguments, const std::string& program);
int checkCommand(Arguments arguments, const std::string& program);
int newCommand(Arguments arguments);
int backupCommand(Arguments arguments, const std::string& program);
int restoreCommand(Arguments arguments, const std::string& program);
int doctorCommand(Arguments arguments, const std::string& program);
int userCommand(Arguments arguments, const std::string& program);
int migrateCommand(Arguments arguments, const std::string& program);
int workCommand(Arguments arguments, const std::string& program);
int jobsCommand(Arguments arguments, const std::string& program);
/// Becomes the development program, with that tool.
int developCommand(std::string_view tool, Arguments arguments);
int translateCommand(Arguments arguments, const std::string& program);
int statusCommand(Arguments arguments);
int fastCgiCommand(Arguments arguments, const std::string& program);

} // namespace heitml::cgi
