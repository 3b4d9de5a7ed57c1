#include "cgi/commands.hpp"

namespace heitml::cgi {

int serveCommand(Arguments /*arguments*/) {
    throw UsageError("this command is not available");
}

} // namespace heitml::cgi
