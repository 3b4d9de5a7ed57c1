// Decides which connection a FastCGI worker serves next.
//
// Left to itself, libfcgi stays on a kept-alive connection until the web server closes it, so a few idle ones would
// occupy every worker. Here a worker waits for the listening socket and all its idle connections at once, and takes
// them in turn. When a page keeps it busy, a second thread hands the idle ones to the other workers. That thread exists
// only in a worker that has had an idle connection.
#pragma once

#include "cgi/fastcgi/handover.hpp"

#include <array>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <span>
#include <thread>
#include <vector>

namespace heitml::cgi {

/// For a peer that falls silent in the middle of a request or a response.
inline constexpr std::chrono::seconds usualSilence(30);
/// Makes a read fail after that long.
void limitSilence(int connection, std::chrono::milliseconds longest);

/// Connections are plain numbers, because libfcgi closes the one that it serves.
class Connections {
public:
    Connections(int listener, const Handover& handover);
    Connections(const Connections&) = delete;
    Connections& operator=(const Connections&) = delete;
    ~Connections();

    /// Waits for a connection on which a request has begun. Gives none once the worker should end.
    Passed next();
    /// The first records of that request, which are still unread. Empty if it came with its head.
    [[nodiscard]] std::span<const unsigned char> peeked() const { return std::span(peeked_).first(peekedSize_); }
    /// Closes the connection that next() gave last, of which another process has a copy now.
    void leave(int connection) const;
    /// Takes back the connection that next() gave last, to wait for another request on it.
    void keep(int connection);
    /// Gives that connection its time limits, if it lacks them. One small request with a small answer needs none.
    void expectToWait(int connection);

private:
    [[nodiscard]] bool watch(int descriptor, std::uint32_t events) const;
    void unwatch(int descriptor) const;
    Passed claim(int source);
    int takeSignal();
    void park(int connection);
    void handOverIdle();
    void shareWhileBusy();

    int listener_;
    const Handover& handover_;
    Descriptor poller_;
    Descriptor signals_;
    bool isStopping_ = false;
    /// Other workers go on, so idle connections are handed to them: a request may be on its way on any.
    bool isRetiring_ = false;
    /// A connection stays in the poller while it is served, which saves two system calls a request.
    bool isCurrentWatched_ = false;
    bool isCurrentLimited_ = false;
    std::size_t peekedSize_ = 0;
    std::array<unsigned char, 4096> peeked_{};

    std::mutex mutex_;
    std::condition_variable changed_;
    /// The longest idle first.
    std::vector<int> idle_;
    bool isBusy_ = false;
    bool isFinished_ = false;
    std::thread sharer_;
};

} // namespace heitml::cgi
