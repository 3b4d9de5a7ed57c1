// How `heitml status` hears of a running pool. The supervisor answers on a socket of its own, so a pool whose workers
// are all stuck can still be asked. That socket is an abstract one, named after the pool's, so it needs no set-up and
// leaves no file. Anyone can connect to such a socket; only root and the pool's user are answered.
#pragma once

#include "cgi/fastcgi/pool.hpp"

#include <optional>
#include <string>
#include <string_view>
#include <sys/types.h>
#include <vector>

namespace heitml::cgi {

struct PoolStatus {
    struct Request {
        pid_t worker;
        PoolClock::duration age;
        std::string page;
    };

    const Pool& pool;
    PoolClock::duration age;
    std::size_t workers;
    /// Requests that wait for any worker, where the system tells.
    std::optional<std::size_t> backlog;
    /// The oldest first.
    std::vector<Request> running;
};

struct StatusTexts {
    std::string forPeople;
    /// In its text exposition format, version 0.0.4.
    std::string forPrometheus;
};

StatusTexts describe(const PoolStatus& status);

/// For the pool on that listening socket. Does not block; closed, with errno set, if it cannot be had.
Descriptor listenForStatus(int listener);
/// Closed when nobody asks, or someone who may not.
Descriptor acceptAsker(int statusSocket);
void tell(const Descriptor& asker, const StatusTexts& texts);

/// `address` is as for `--listen`. Nothing when no pool is there.
std::optional<StatusTexts> askForStatus(std::string_view address);

} // namespace heitml::cgi
