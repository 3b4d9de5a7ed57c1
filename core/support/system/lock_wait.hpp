// A blocking file lock can only be interrupted by a signal, which a library must not use. So a wait is a series of
// tries.
#pragma once

#include "support/budget.hpp"
#include "support/failure.hpp"

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <string_view>
#include <thread>

namespace heitml {

/// `tryLock` is a system call that gives 0, or -1 with errno. Fails at `maxtime`. `onWaiting` is called after
/// each try that fails, and may throw.
template <class TryLock, class OnWaiting = void (*)()>
void waitForLock(
    Budget& budget, std::string_view path, TryLock tryLock, const OnWaiting& onWaiting = [] {}) {
    using namespace std::chrono_literals;
    for (std::chrono::microseconds pause = 100us; tryLock() != 0; pause = std::min(pause * 3 / 2, 8000us)) {
        if (errno != EWOULDBLOCK && errno != EACCES && errno != EINTR)
            failSystem(concat("cannot lock ", path));
        if (budget.timeLeft() == 0ms)
            budget.failWaiting(concat("another request's lock on ", path));
        std::this_thread::sleep_for(pause);
        onWaiting();
    }
}

} // namespace heitml
