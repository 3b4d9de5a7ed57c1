// Passes connections from one process of a pool to another.
#pragma once

#include "support/system/files.hpp"

#include <chrono>
#include <cstdint>

namespace heitml::cgi {

/// What is known of a request that had to wait for its visitor's others.
struct Turn {
    /// 0 for a request that is counted towards no visitor.
    std::uint64_t visitor = 0;
    /// When it first had to wait, which keeps its place in the line.
    std::chrono::steady_clock::time_point since{};
    /// There is no room for it to wait, so it is only to be answered with 503.
    bool isRefused = false;
};

struct Passed {
    /// A plain number, because libfcgi closes the connection that it serves. -1 for none.
    int connection = -1;
    /// Open if the head of a request has been taken from the connection. See RequestHead.
    Descriptor head{};
    Turn turn{};
};

/// A queue between processes. Make it before they fork.
class Handover {
public:
    Handover();

    /// Queues copies of the descriptors. False when the queue is full.
    [[nodiscard]] bool give(int connection, int head = -1, Turn turn = {}) const;
    /// Without a connection when the queue is empty.
    [[nodiscard]] Passed take() const { return receive(0); }
    /// The queued connections on which a request has begun. Only one process may ask this.
    [[nodiscard]] std::size_t requestCount() const;
    [[nodiscard]] bool isEmpty() const;
    [[nodiscard]] int readableEnd() const { return receiver_.get(); }

private:
    [[nodiscard]] Passed receive(int flags) const;

    Descriptor sender_;
    Descriptor receiver_;
};

/// Whether the web server has closed the connection, as nginx does when its client goes away.
bool isClosedByPeer(int connection);

} // namespace heitml::cgi
