#include "cgi/commands.hpp"

namespace heitml::cgi {

int fastCgiCommand(Arguments /*arguments*/) {
    throw UsageError("this command is not available");
}

bool hasInheritedSocket() {
    return false;
}

} // namespace heitml::cgi
