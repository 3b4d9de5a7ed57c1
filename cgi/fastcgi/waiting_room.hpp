// One visitor has at most a share of the workers. Its further requests wait here, in the supervisor, where each costs
// two descriptors and no process. Nothing of such a request has run, so it can be dropped when its client goes away.
//
// The room only proposes: a worker that gets a request from here asks Pool::admit() again, and may send it back.
#pragma once

#include "cgi/fastcgi/pool.hpp"

#include <vector>

namespace heitml::cgi {

class WaitingRoom {
public:
    explicit WaitingRoom(const Pool& pool);

    /// Takes in what the workers have sent, drops the abandoned, and passes on those whose turn has come.
    void attend();
    /// Passes on as many as the workers' queue takes, whatever their turn.
    void dismiss();
    /// For a new worker. Its copies would keep the connections open after they have been answered.
    void closeCopies() { waiters_.clear(); }
    [[nodiscard]] bool isEmpty() const { return waiters_.empty(); }

private:
    struct Waiter {
        Descriptor connection;
        Descriptor head;
        Turn turn;
    };

    void takeIn();
    void makeRoom();
    void dropAbandoned();
    void callNext();
    [[nodiscard]] bool pass(const Waiter& waiter) const;

    const Pool& pool_;
    /// By visitor, and then the longest waiting first. It never allocates again.
    std::vector<Waiter> waiters_;
    PoolClock::time_point nextRollCall_;
};

} // namespace heitml::cgi
