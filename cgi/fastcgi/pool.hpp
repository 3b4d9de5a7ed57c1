// What the supervisor and its workers share: two queues, and a board in shared memory. Each worker writes what it is
// doing into its own place on the board, which costs it no system call. Nothing here is ever locked, so a worker may be
// killed at any moment.
#pragma once

#include "cgi/fastcgi/handover.hpp"

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace heitml::cgi {

using PoolClock = std::chrono::steady_clock;

/// The supervisor reads and clears it; all else is the worker's.
struct alignas(64) WorkerPlace {
    [[nodiscard]] bool isBusy() const { return busySince.load() != PoolClock::time_point(); }
    /// Fit for a log. Empty when no page runs. While the worker lives, this may mix two names.
    [[nodiscard]] std::string pageName() const;
    void setPage(std::string_view path);

    std::atomic<PoolClock::time_point> busySince;
    /// Whose request it runs, or 0.
    std::atomic<std::uint64_t> visitor;
    std::atomic<std::size_t> pageSize;
    std::array<std::atomic<char>, 232> page;
};

/// Since the pool started.
struct PoolCounts {
    std::atomic<std::uint64_t> requests;
    /// Answers with a status from 500 on, and requests whose worker died.
    std::atomic<std::uint64_t> errors;
    /// Requests whose client went away while they waited.
    std::atomic<std::uint64_t> dropped;
    std::atomic<std::uint64_t> deaths;
    /// Now, for their visitor's other requests.
    std::atomic<std::size_t> waiting;
};

class Pool {
public:
    Pool(std::size_t theLeast, std::size_t theMost);
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;
    ~Pool();

    /// How many workers one visitor may have at a time: never all that there are now, unless that is one.
    [[nodiscard]] std::size_t share() const;
    [[nodiscard]] std::size_t workersOf(std::uint64_t visitor) const;
    [[nodiscard]] PoolCounts& counts() const { return board_->counts; }

    // For a worker.
    void beginRequest(WorkerPlace& place) const;
    /// False when the visitor has its share already. Two that ask at once may both be refused, but never both admitted.
    [[nodiscard]] bool admit(WorkerPlace& place, std::uint64_t visitor) const;
    void endRequest(WorkerPlace& place) const;

    // For the supervisor.
    /// There are more than `most`, since a retiring worker keeps its place.
    [[nodiscard]] std::span<WorkerPlace> places() const { return places_; }
    void noteSize(std::size_t workers) const { board_->size = workers; }
    void notePlaceInUse(std::size_t index) const;
    /// Readable when a worker has rung: for a request after askToBeWoken(), or at one's end while others wait.
    [[nodiscard]] int bell() const { return bell_.get(); }
    void silenceBell() const;
    void askToBeWoken() const { board_->isWatched = false; }
    /// From now on no request has to wait for its visitor's others.
    void admitAll() const { board_->admitsAll = true; }

    const std::size_t least;
    const std::size_t most;
    const Handover toWorkers;
    const Handover toWaitingRoom;

private:
    struct alignas(WorkerPlace) Board {
        PoolCounts counts;
        std::atomic<std::size_t> size;
        std::atomic<std::size_t> placesInUse;
        std::atomic<bool> isWatched;
        std::atomic<bool> admitsAll;
    };

    void ring() const;

    Descriptor bell_;
    /// The places follow it in the same mapping.
    Board* board_ = nullptr;
    std::span<WorkerPlace> places_;
};

} // namespace heitml::cgi
