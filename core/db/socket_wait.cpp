#include "db/socket_wait.hpp"

#include <poll.h>

#include <cerrno>

namespace heitml::db {

short waitForSocket(int socket, short events, const Budget& budget) {
    pollfd entry{socket, events, 0};
    for (std::chrono::milliseconds left{}; (left = budget.timeLeft()).count() > 0;) {
        const int count = poll(&entry, 1, static_cast<int>(left.count()));
        if (count > 0)
            return entry.revents;
        if (count < 0 && errno != EINTR)
            return POLLERR;
    }
    return 0;
}

bool IdleWatch::isStillOpen(int socket) const {
    if (std::chrono::steady_clock::now() - since_ < std::chrono::milliseconds(2))
        return true;
    // A server writes to an idle connection only to end it.
    pollfd entry{socket, POLLIN, 0};
    return poll(&entry, 1, 0) == 0;
}

} // namespace heitml::db
