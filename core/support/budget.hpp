// The time, memory and disk that one request may use. There are no signals or threads, which an embedding program would
// have to share: whatever loops or allocates reports to the budget, and the budget throws when a limit is passed.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <string_view>

namespace heitml {

class Budget {
public:
    /// Steps of work, each a few nanoseconds, between two looks at the clock.
    static constexpr std::int64_t stepsBetweenChecks = 20000;

    /// For the temporary files that large output and rows spill to.
    struct Disk {
        /// With 0, all stays in memory.
        std::size_t limit = 0;
        /// The option `spillsize`.
        std::size_t threshold = std::numeric_limits<std::size_t>::max();
        std::size_t used = 0;
        /// The errno of a file that could not be made.
        int refusal = 0;
    };

    /// No limits.
    Budget() = default;
    Budget(double seconds, std::size_t bytes);

    void spend(std::size_t steps) {
        stepsLeft_ -= static_cast<std::int64_t>(steps);
        if (stepsLeft_ < 0) [[unlikely]]
            checkTime();
    }
    /// For work in the middle of a change that must not be cut short. The next spend() notices.
    void spendUnchecked(std::size_t steps) { stepsLeft_ -= static_cast<std::int64_t>(steps); }
    /// For work that passes over this many bytes once.
    void spendOnBytes(std::size_t bytes) { spend(bytes / 8 + 1); }
    void checkTime();
    /// The longest that a wait may take; 0 once time is up.
    [[nodiscard]] std::chrono::milliseconds timeLeft() const;
    [[noreturn]] void failTime() const;
    /// As failTime(), and says what took so long.
    [[noreturn]] void failWaiting(std::string_view what) const;

    void charge(std::size_t bytes) {
        require(bytes);
        used_ += bytes;
    }
    /// For memory that the process holds already. The next charge notices an excess.
    void chargeUnchecked(std::size_t bytes) { used_ += bytes; }
    void refund(std::size_t bytes) { used_ -= bytes; }
    /// Fails unless this much more would fit. For scratch memory that is gone before the page goes on.
    void require(std::size_t bytes) const {
        if (bytes > memoryLeft()) [[unlikely]]
            failMemory();
    }
    [[nodiscard]] std::size_t memoryLeft() const { return used_ < maxMemory_ ? maxMemory_ - used_ : 0; }
    [[nodiscard]] std::size_t maxMemory() const { return maxMemory_; }
    [[noreturn]] void failMemory() const;

    /// How much of the response, or of one query's rows, stays in memory.
    [[nodiscard]] std::size_t spillThreshold() const {
        return disk.threshold < maxMemory_ / 8 ? disk.threshold : maxMemory_ / 8;
    }
    /// Fails unless this much more would fit on the disk.
    void requireDisk(std::size_t bytes) const;

    Disk disk;

private:
    std::size_t used_ = 0;
    std::size_t maxMemory_ = std::numeric_limits<std::size_t>::max();
    std::int64_t stepsLeft_ = stepsBetweenChecks;
    double maxTime_ = 0;
    std::chrono::steady_clock::time_point deadline_ = std::chrono::steady_clock::time_point::max();
};

/// Charges a budget for memory that lives outside the heap, for as long as this object does.
class Reservation {
public:
    explicit Reservation(Budget& budget) : budget_(budget) {}
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;
    ~Reservation() { budget_.refund(bytes_); }

    void add(std::size_t bytes) {
        budget_.charge(bytes);
        bytes_ += bytes;
    }

private:
    Budget& budget_;
    std::size_t bytes_ = 0;
};

} // namespace heitml
