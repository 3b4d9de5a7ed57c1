// `heitml serve`: listens on loopback, and hands each request to an Exchange.
#include "cgi/command_line.hpp"
#include "cgi/commands/site_database.hpp"
#include "cgi/commands/terminal.hpp"
#include "cgi/config/config_file.hpp"
#include "cgi/develop/serve/exchange.hpp"
#include "cgi/develop/tools.hpp"
#include "cgi/folders.hpp"
#include "cgi/process.hpp"
#include "support/failure.hpp"
#include "support/system/files.hpp"

#include <arpa/inet.h>
#include <cerrno>
#include <cstdlib>
#include <unistd.h>

namespace heitml::develop::serve {
namespace {

constexpr int defaultPort = 8080;
/// As a CGI process has, whatever the C library gives a thread.
constexpr std::size_t stackSize = std::size_t{8} << 20U;
/// Holds a request's headers. Cookies for localhost pile up, since all ports share them.
constexpr std::size_t connectionMemory = std::size_t{256} << 10U;
constexpr unsigned idleSeconds = 120;

/// Port 0 is replaced by the free one that the system picks.
Descriptor listenOnLoopback(int& port) {
    sockaddr_in address{AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    Descriptor listener(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
    const int on = 1;
    setsockopt(listener.get(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    if (bind(listener.get(), generic, size) != 0 || listen(listener.get(), SOMAXCONN) != 0 ||
        getsockname(listener.get(), generic, &size) != 0) {
        if (errno == EADDRINUSE)
            fail(concat("port ", port, " is already in use; stop what uses it, or choose another with --port"));
        failSystem(concat("cannot listen on port ", port));
    }
    port = ntohs(address.sin_port);
    return listener;
}

Site siteFrom(cgi::Arguments arguments, std::string program) {
    cgi::Options options(arguments);
    const std::optional<std::string_view> port = options.take("--port");
    const bool edits = options.takeFlag("--edit");
    const cgi::Arguments folders = options.operands();
    if (folders.size() > 1)
        throw cgi::UsageError("only one folder can be served");
    Site site{normalPath(folders.empty() ? "." : folders.front()),
              port ? cgi::parseNumber("--port", *port, 0, 65535) : defaultPort, std::move(program)};
    if (!cgi::isFolder(site.root))
        throw cgi::UsageError(concat(site.root, " is not a folder"));
    Request request = cgi::requestForFolder(site.root);
    try {
        cgi::followWebServer(request, site.program, cgi::DatabaseUse::Possible);
    } catch (const Failure&) {
        // A fault in the configuration shows in the browser, and can be mended while the server runs.
    }
    site.root = directoryOf(request.page);
    if (edits)
        site.editor = std::make_unique<editor::Editor>(site.root);
    return site;
}

void warnOfConfiguration(const Site& site) {
    if (const std::string warning = cgi::warningOfFileAbove(site.root, site.program); !warning.empty())
        writeAll(STDERR_FILENO, warning + "\n");
    for (const std::string& warning : cgi::warningsOfEnvironment(environ))
        writeAll(STDERR_FILENO, warning + "\n");
}

/// Links in mail lead to this server, and on a machine that cannot send mail they show in the terminal. The environment
/// reaches the processes that run jobs too.
void setOptionsForMail(const Site& site) {
    setenv("HEITML_SITEURL", concat("http://127.0.0.1:", site.port).c_str(), 0);
    try {
        Request request = cgi::requestForFolder(site.root);
        std::vector<std::string> warnings;
        const Config config = cgi::configForCommand(request, site.program, warnings);
        if (config.smtpUrl.empty() && config.sendmailProg == Config().sendmailProg &&
            access(config.sendmailProg.c_str(), X_OK) != 0)
            setenv("HEITML_LOGMAIL", "on", 0);
    } catch (const Failure&) {
        // It shows in the browser.
    }
}

void* beginExchange(void* site, const char* target, MHD_Connection* connection) {
    return new Exchange(*static_cast<const Site*>(site), connection, target);
}

void endExchange(void* /*unused*/, MHD_Connection* /*connection*/, void** exchange,
                 MHD_RequestTerminationCode /*why*/) {
    delete static_cast<Exchange*>(std::exchange(*exchange, nullptr));
}

MHD_Result continueExchange(void* /*unused*/, MHD_Connection* /*connection*/, const char* /*path*/, const char* method,
                            const char* protocol, const char* data, std::size_t* size, void** exchange) {
    try {
        return static_cast<Exchange*>(*exchange)->proceed({method, protocol}, {data, std::exchange(*size, 0)});
    } catch (const std::exception& error) {
        writeAll(STDERR_FILENO, concat("heitml serve: ", error.what(), '\n'));
        return MHD_NO;
    }
}

[[noreturn]] void serve(Site site) {
    const Descriptor listener = listenOnLoopback(site.port);
    setOptionsForMail(site);
    // Before there are threads, which inherit the mask.
    const sigset_t signals = cgi::stopSignals();
    sigprocmask(SIG_BLOCK, &signals, nullptr);
    std::signal(SIGPIPE, [](int /*signal*/) {});

    // A thread for each connection, so that a slow page holds up no other.
    if (MHD_start_daemon(MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD, 0, nullptr, nullptr,
                         continueExchange, nullptr, MHD_OPTION_LISTEN_SOCKET, listener.get(),
                         MHD_OPTION_URI_LOG_CALLBACK, beginExchange, &site, MHD_OPTION_NOTIFY_COMPLETED, endExchange,
                         nullptr, MHD_OPTION_THREAD_STACK_SIZE, stackSize, MHD_OPTION_CONNECTION_MEMORY_LIMIT,
                         connectionMemory, MHD_OPTION_CONNECTION_TIMEOUT, idleSeconds, MHD_OPTION_END) == nullptr)
        fail("cannot start the server");
    warnOfConfiguration(site);
    writeAll(STDOUT_FILENO, concat("Serving ", site.root, " at http://127.0.0.1:", site.port, "/ (Ctrl-C stops)\n"));

    int signal = 0;
    sigwait(&signals, &signal);
    // Stopping the daemon would wait for a page in an endless loop. Sessions and databases survive being cut off.
    _exit(EXIT_SUCCESS);
}

} // namespace
} // namespace heitml::develop::serve

int heitml::develop::runServer(cgi::Arguments arguments, const std::string& program) {
    serve::serve(serve::siteFrom(arguments, program));
}
