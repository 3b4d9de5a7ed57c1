#include "engine/error_page.hpp"

namespace heitml {

std::string makeErrorPage(int /*status*/, const Error& /*error*/, const Request& /*request*/, bool /*isDebugging*/) {
    return "<!DOCTYPE html>\n<title>Error</title>\n<p>This page could not be shown.</p>\n";
}

} // namespace heitml
