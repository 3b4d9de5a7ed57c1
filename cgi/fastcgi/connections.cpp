#include "cgi/fastcgi/connections.hpp"

#include "cgi/fastcgi/request_head.hpp"
#include "cgi/process.hpp"
#include "support/failure.hpp"

#include <fastcgi.h>

#include <cerrno>
#include <sys/epoll.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <unistd.h>

namespace heitml::cgi {
namespace {

/// The longest that a request on an idle connection waits for a busy worker while another is free.
constexpr std::chrono::milliseconds patience(20);
/// Leaves room under the usual limit of 1024 descriptors.
constexpr std::size_t mostIdle = 512;

} // namespace

void limitSilence(int connection, std::chrono::milliseconds longest) {
    const auto limit = [&](int option, std::chrono::milliseconds time) {
        const timeval value{time.count() / 1000, time.count() % 1000 * 1000};
        setsockopt(connection, SOL_SOCKET, option, &value, sizeof value);
    };
    limit(SO_RCVTIMEO, longest);
    limit(SO_SNDTIMEO, usualSilence);
}

Connections::Connections(int listener, const Handover& handover)
    : listener_(listener), handover_(handover), poller_(epoll_create1(EPOLL_CLOEXEC)) {
    idle_.reserve(mostIdle);
    const sigset_t signals = workerSignals();
    signals_ = Descriptor(signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
    // Exclusive, so that a new connection wakes one worker and not all.
    if (!watch(listener, EPOLLIN | EPOLLEXCLUSIVE) || !watch(handover.readableEnd(), EPOLLIN) ||
        !watch(signals_.get(), EPOLLIN))
        failSystem("cannot wait for connections");
}

Connections::~Connections() {
    if (sharer_.joinable()) {
        std::unique_lock lock(mutex_);
        isFinished_ = true;
        changed_.notify_one();
        lock.unlock();
        sharer_.join();
    }
    for (const int connection : idle_)
        close(connection);
}

Passed Connections::next() {
    std::unique_lock lock(mutex_);
    isBusy_ = false;
    while (true) {
        if (isRetiring_) {
            handOverIdle();
            if (idle_.empty())
                return {};
        }
        // One event at a time: the kernel then takes the ready sources in turn, and none is forgotten in a handover.
        epoll_event event{};
        lock.unlock();
        const int count = epoll_wait(poller_.get(), &event, 1,
                                     isStopping_   ? 0
                                     : isRetiring_ ? static_cast<int>(patience.count())
                                                   : -1);
        if (count < 0 && errno != EINTR)
            failSystem("cannot wait for connections");
        lock.lock();
        if (count == 0 && isStopping_)
            return {};
        Passed passed = count > 0 ? claim(event.data.fd) : Passed();
        const int connection = passed.connection;
        if (connection < 0)
            continue;

        const ssize_t received =
            passed.head ? 0 : recv(connection, peeked_.data(), peeked_.size(), MSG_PEEK | MSG_DONTWAIT);
        if (received > 0 || passed.head) {
            peekedSize_ = static_cast<std::size_t>(received);
            // Once its input has ended, reading a request cannot block.
            if (!holdsEndOfStream(peeked(), FCGI_STDIN))
                expectToWait(connection);
            isBusy_ = true;
            if (!idle_.empty())
                changed_.notify_one();
            return passed;
        }
        if (received < 0 && errno == EAGAIN)
            park(connection);
        else
            close(connection);
    }
}

void Connections::keep(int connection) {
    const std::lock_guard lock(mutex_);
    if (isStopping_)
        close(connection);
    else
        park(connection);
}

/// Closing is not enough: the poller keeps an entry as long as any copy is open.
void Connections::leave(int connection) const {
    unwatch(connection);
    close(connection);
}

void Connections::expectToWait(int connection) {
    if (!std::exchange(isCurrentLimited_, true))
        limitSilence(connection, usualSilence);
}

bool Connections::watch(int descriptor, std::uint32_t events) const {
    epoll_event event{events, {.fd = descriptor}};
    return epoll_ctl(poller_.get(), EPOLL_CTL_ADD, descriptor, &event) == 0;
}

void Connections::unwatch(int descriptor) const {
    epoll_ctl(poller_.get(), EPOLL_CTL_DEL, descriptor, nullptr);
}

/// The connection that a ready source stands for, if any.
Passed Connections::claim(int source) {
    isCurrentWatched_ = std::erase(idle_, source) > 0;
    isCurrentLimited_ = source != listener_;
    if (isCurrentWatched_)
        return {source};
    if (source == listener_)
        return {accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)};
    if (source == handover_.readableEnd())
        return handover_.take();
    return {source == signals_.get() ? takeSignal() : -1};
}

/// Requests that have reached this worker are still answered. Gives a connection, or -1.
int Connections::takeSignal() {
    signalfd_siginfo signal{};
    if (read(signals_.get(), &signal, sizeof signal) != sizeof signal || isStopping_)
        return -1;
    unwatch(listener_);
    isRetiring_ = signal.ssi_signo == retireSignal;
    isStopping_ = !isRetiring_;
    if (isStopping_)
        return -1;
    unwatch(handover_.readableEnd());
    // A new connection wakes only one worker, which may have been this one.
    return claim(listener_).connection;
}

/// As many as the queue takes.
void Connections::handOverIdle() {
    while (!idle_.empty() && handover_.give(idle_.back())) {
        leave(idle_.back());
        idle_.pop_back();
    }
}

void Connections::park(int connection) {
    expectToWait(connection);
    if (!isCurrentWatched_ && !watch(connection, EPOLLIN)) {
        close(connection);
        return;
    }
    if (idle_.size() == mostIdle) {
        close(idle_.front());
        idle_.erase(idle_.begin());
    }
    idle_.push_back(connection);
    try {
        if (!sharer_.joinable())
            sharer_ = std::thread(&Connections::shareWhileBusy, this);
    } catch (const std::exception&) {
        // Without the thread, requests only wait longer. The next idle connection tries again.
    }
}

void Connections::shareWhileBusy() {
    std::unique_lock lock(mutex_);
    while (!isFinished_) {
        changed_.wait(lock, [this] { return isFinished_ || (isBusy_ && !idle_.empty()); });
        lock.unlock();
        std::this_thread::sleep_for(patience);
        lock.lock();
        if (isBusy_)
            handOverIdle();
    }
}

} // namespace heitml::cgi
