#include "db/postgres/postgres_cancel.hpp"

#include "db/socket_wait.hpp"
#include "support/system/files.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <memory>

namespace heitml::db {

// PQcancel() waits for the server without a limit, and libpq has no other way before version 17. So a child calls it,
// which can be killed. The function is safe there, as it is made for signal handlers.
void cancelStatement(const Libpq& client, PGconn* connection) noexcept {
    const std::unique_ptr<PGcancel, void (*)(PGcancel*)> request(client.PQgetCancel(connection), client.PQfreeCancel);
    std::array<int, 2> ends{};
    if (request == nullptr || pipe2(ends.data(), O_CLOEXEC) != 0)
        return;
    const Descriptor childEnded(ends[0]);
    const pid_t child = fork();
    if (child == 0) {
        constexpr unsigned secondsAsAnOrphan = 5;
        alarm(secondsAsAnOrphan);
        std::array<char, 256> message{};
        client.PQcancel(request.get(), message.data(), static_cast<int>(message.size()));
        _exit(0);
    }
    close(ends[1]);
    if (child < 0)
        return;
    if (waitForSocket(childEnded.get(), POLLIN, cleanupBudget()) == 0)
        kill(child, SIGKILL);
    while (waitpid(child, nullptr, 0) < 0 && errno == EINTR) {
    }
}

} // namespace heitml::db
