// Decides which connection a FastCGI worker serves next.
//
// Left to itself, libfcgi stays on a kept-alive connection until the web server closes it, so a few idle ones would
// occupy every worker. Here a worker waits for the listening socket and all its idle connections at once, and takes
// them in turn. When a page keeps it busy, a second thread hands the idle ones to the other workers. That thread exists
// only in a worker that has had an idle connection.
#pragma once

#include "support/system/files.hpp"

#include <array>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace heitml::cgi {

/// For a peer that falls silent in the middle of a request or a response.
inline constexpr std::chrono::seconds usualSilence(30);
/// Makes a read fail after that long.
void limitSilence(int connection, std::chrono::milliseconds longest);

/// A queue of connections between processes. Make it before they fork.
class Handover {
public:
    Handover();

    /// Queues a copy. False when the queue is full.
    [[nodiscard]] bool give(int connection) const;
    /// -1 when the queue is empty.
    [[nodiscard]] int take() const;
    [[nodiscard]] int readableEnd() const { return receiver_.get(); }

private:
    Descriptor sender_;
    Descriptor receiver_;
};

/// Connections are plain numbers, because libfcgi closes the one that it serves.
class Connections {
public:
    Connections(int listener, const Handover& handover);
    Connections(const Connections&) = delete;
    Connections& operator=(const Connections&) = delete;
    ~Connections();

    /// Waits for a connection on which a request has begun. Gives -1 once the worker should end.
    int next();
    /// Whether next() saw the end of that request's parameters.
    [[nodiscard]] bool hasShortHead() const { return hasShortHead_; }
    /// Takes back the connection that next() gave last, to wait for another request on it.
    void keep(int connection);
    /// Gives that connection its time limits, if it lacks them. One small request with a small answer needs none.
    void expectToWait(int connection);

private:
    [[nodiscard]] bool watch(int descriptor, std::uint32_t events) const;
    void unwatch(int descriptor) const;
    int claim(int source);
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
    bool hasShortHead_ = false;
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
