#include "cgi/command_line.hpp"
#include "cgi/commands/commands.hpp"
#include "cgi/fastcgi/socket.hpp"
#include "cgi/fastcgi/supervisor.hpp"
#include "cgi/fastcgi/worker.hpp"
#include "cgi/process.hpp"
#include "support/concat.hpp"

#include <algorithm>
#include <cstdlib>
#include <fcntl.h>
#include <thread>
#include <unistd.h>

namespace heitml::cgi {
namespace {

constexpr int mostWorkers = 1024;
/// Each may keep a connection to the database, of which PostgreSQL allows 100 by default.
constexpr int usualMaximum = 64;

/// More than one for each processor, since pages also wait: for a database, a session's lock, a command.
int defaultWorkers() {
    return std::clamp(2 * static_cast<int>(std::thread::hardware_concurrency()), 4, mostWorkers);
}

/// A FastCGI process manager closes standard output and error, whose numbers a connection must not get.
void fillStandardDescriptors() {
    int number = 0;
    while ((number = open("/dev/null", O_RDWR)) >= 0 && number <= STDERR_FILENO) {
    }
    close(number);
}

} // namespace

int fastCgiCommand(Arguments arguments, const std::string& program) {
    Options options(arguments);
    const std::optional<std::string_view> address = options.take("--listen");
    const std::optional<std::string_view> count = options.take("--workers");
    const std::optional<std::string_view> maximum = options.take("--max-workers");
    if (const Arguments operands = options.operands(); !operands.empty())
        throw UsageError(concat("unexpected argument ", quote(operands.front())));
    const int least = count ? parseNumber("--workers", *count, 1, mostWorkers) : defaultWorkers();
    // Whoever gives only the number may count on it, for memory or for the database's connections.
    const int most = maximum ? parseNumber("--max-workers", *maximum, count ? least : 1, mostWorkers)
                     : count ? least
                             : std::max(least, usualMaximum);
    const int workers = std::min(least, most);

    // Whoever sees the socket may already ask for new workers. The supervisor takes the signal when it is ready.
    sigset_t early;
    sigemptyset(&early);
    sigaddset(&early, retireSignal);
    sigprocmask(SIG_BLOCK, &early, nullptr);
    fillStandardDescriptors();
    const int inherited = address ? -1 : inheritedSocket();
    const ListeningSocket listener =
        inherited >= 0 ? ListeningSocket(Descriptor(inherited)) : ListeningSocket(address.value_or(defaultAddress));
    // Again, for an inherited socket that was standard input.
    fillStandardDescriptors();
    writeAll(STDERR_FILENO,
             concat("heitml fcgi: listening on ",
                    inherited >= 0 ? "an inherited socket" : address.value_or(defaultAddress), " with ", workers,
                    most > workers ? concat(" to ", most) : "", most == 1 ? " worker\n" : " workers\n"));

    const Pool pool(static_cast<std::size_t>(workers), static_cast<std::size_t>(most));
    superviseWorkers(pool, listener.get(),
                     [&](WorkerPlace& place) { runWorker(listener.get(), pool, place, program); });
    return EXIT_SUCCESS;
}

} // namespace heitml::cgi
