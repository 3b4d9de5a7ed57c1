// heitml lsp: the language server on standard input and output.
#include "cgi/command_line.hpp"
#include "cgi/develop/lsp/server.hpp"
#include "cgi/develop/tools.hpp"
#include "support/concat.hpp"
#include "support/system/files.hpp"

#include <poll.h>
#include <pwd.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <string>

namespace heitml::develop {
namespace {

std::string cacheFolder() {
    if (const char* const named = std::getenv("XDG_CACHE_HOME"); named != nullptr && *named == '/')
        return named;
    if (const char* const home = std::getenv("HOME"); home != nullptr && *home == '/')
        return concat(home, "/.cache");
    const passwd* const user = getpwuid(geteuid());
    return concat(user != nullptr ? user->pw_dir : "", "/.cache");
}

bool awaitInput(int milliseconds) {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    return poll(&input, 1, milliseconds) > 0;
}

} // namespace

int runLanguageServer(cgi::Arguments arguments, const std::string& program) {
    cgi::Options options(arguments);
    options.takeFlag("--stdio"); // Many clients add it.
    if (!options.operands().empty())
        throw cgi::UsageError("it takes no files: an editor starts it, and speaks to it on standard input");
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
    bool isHeard = true;
    lsp::Server server({program, cacheFolder() + "/heitml/library"},
                       [&](std::string_view bytes) { isHeard = isHeard && writeAll(STDOUT_FILENO, bytes); });
    std::string buffer(std::size_t{1} << 16U, '\0');
    while (isHeard && !server.hasExited()) {
        if (!awaitInput(0)) {
            server.publishDiagnostics();
            awaitInput(-1); // The client may have made the pipe non-blocking.
        }
        const ssize_t size = read(STDIN_FILENO, buffer.data(), buffer.size());
        if (size > 0)
            server.receive(std::string_view(buffer).substr(0, static_cast<std::size_t>(size)));
        else if (size == 0 || (errno != EINTR && errno != EAGAIN))
            break;
    }
    server.publishDiagnostics();
    return server.wasShutDown() ? EXIT_SUCCESS : EXIT_FAILURE;
}

} // namespace heitml::develop
