#include "cgi/fastcgi/waiting_room.hpp"

#include <algorithm>
#include <utility>

namespace heitml::cgi {
namespace {

/// Leaves room under the usual limit of 1024 descriptors.
constexpr std::size_t mostWaiters = 400;
constexpr std::chrono::milliseconds betweenRollCalls(100);

} // namespace

WaitingRoom::WaitingRoom(const Pool& pool) : pool_(pool) {
    waiters_.reserve(mostWaiters + 1);
}

void WaitingRoom::attend() {
    takeIn();
    // Before the workers are counted, so that one which ends later sees a reason to ring.
    pool_.counts().waiting = waiters_.size();
    if (waiters_.empty())
        return;
    if (PoolClock::now() >= nextRollCall_)
        dropAbandoned();
    // Those that were called last time must have been taken, or they would be missing from their visitor's count.
    if (pool_.toWorkers.isEmpty())
        callNext();
    pool_.counts().waiting = waiters_.size();
}

void WaitingRoom::dismiss() {
    takeIn();
    std::erase_if(waiters_, [&](const Waiter& waiter) { return pass(waiter); });
}

void WaitingRoom::takeIn() {
    const auto rank = [](const Waiter& waiter) { return std::pair(waiter.turn.visitor, waiter.turn.since); };
    for (Passed passed; (passed = pool_.toWaitingRoom.take()).connection >= 0;) {
        Waiter waiter{Descriptor(passed.connection), std::move(passed.head), passed.turn};
        const auto place = std::ranges::upper_bound(waiters_, rank(waiter), {}, rank);
        waiters_.insert(place, std::move(waiter));
        if (waiters_.size() > mostWaiters)
            makeRoom();
    }
}

/// The last of the longest line has to go, so one visitor cannot crowd out another.
void WaitingRoom::makeRoom() {
    auto last = waiters_.begin();
    std::ptrdiff_t longest = 0;
    for (auto start = waiters_.begin(), waiter = start; waiter != waiters_.end(); ++waiter) {
        if (waiter->turn.visitor != start->turn.visitor)
            start = waiter;
        if (waiter - start >= longest) {
            longest = waiter - start;
            last = waiter;
        }
    }
    last->turn.isRefused = true;
    if (!pass(*last))
        ++pool_.counts().errors;
    waiters_.erase(last);
}

void WaitingRoom::dropAbandoned() {
    pool_.counts().dropped +=
        std::erase_if(waiters_, [](const Waiter& waiter) { return isClosedByPeer(waiter.connection.get()); });
    nextRollCall_ = PoolClock::now() + betweenRollCalls;
}

void WaitingRoom::callNext() {
    std::uint64_t visitor = 0;
    std::size_t workers = 0;
    for (auto waiter = waiters_.begin(); waiter != waiters_.end();) {
        if (std::exchange(visitor, waiter->turn.visitor) != waiter->turn.visitor)
            workers = pool_.workersOf(visitor);
        if (workers < pool_.share() && pass(*waiter)) {
            ++workers;
            waiter = waiters_.erase(waiter);
        } else {
            ++waiter;
        }
    }
}

bool WaitingRoom::pass(const Waiter& waiter) const {
    return pool_.toWorkers.give(waiter.connection.get(), waiter.head.get(), waiter.turn);
}

} // namespace heitml::cgi
