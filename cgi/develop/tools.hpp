// The development tools. Each takes the words after its name and the program's own file, and gives the exit status.
#pragma once

#include "cgi/command_line.hpp"

#include <string>

namespace heitml::develop {

int runLanguageServer(cgi::Arguments arguments, const std::string& program);
int runServer(cgi::Arguments arguments, const std::string& program);
int runTests(cgi::Arguments arguments, const std::string& program);

} // namespace heitml::develop
