#include "support/budget.hpp"

#include "support/failure.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <cstring>

namespace heitml {
namespace {

using Clock = std::chrono::steady_clock;
/// Keeps every wait inside the 32-bit milliseconds that poll() and the database clients take.
constexpr std::chrono::milliseconds longestWait = std::chrono::hours(24 * 20);

std::string describeLimit(std::size_t bytes) {
    constexpr std::size_t megabyte = std::size_t{1} << 20U;
    return bytes % megabyte == 0 ? concat(bytes / megabyte, "M") : concat(bytes, " bytes");
}

} // namespace

Budget::Budget(double seconds, std::size_t bytes)
    : maxMemory_(bytes), maxTime_(seconds),
      deadline_(Clock::now() +
                std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(std::min(seconds, 1e9)))) {}

void Budget::checkTime() {
    stepsLeft_ = stepsBetweenChecks;
    if (Clock::now() >= deadline_)
        failTime();
}

std::chrono::milliseconds Budget::timeLeft() const {
    const Clock::duration left = std::clamp<Clock::duration>(deadline_ - Clock::now(), {}, longestWait);
    return std::chrono::ceil<std::chrono::milliseconds>(left);
}

void Budget::failTime() const {
    const NumberText text(maxTime_);
    std::string_view seconds = text.view();
    if (seconds.ends_with(".0"))
        seconds.remove_suffix(2);
    failLimit(concat("the page ran longer than maxtime (", seconds, " s)"));
}

void Budget::failWaiting(std::string_view what) const {
    try {
        failTime();
    } catch (Failure& failure) {
        failure.error.message += concat(" while it waited for ", what);
        throw;
    }
}

void Budget::failMemory() const {
    const std::string cause = disk.refusal == 0
                                  ? ""
                                  : concat(", and cannot make a temporary file in TMPDIR, or without that "
                                           "in /var/tmp or /tmp: ",
                                           std::strerror(disk.refusal));
    failLimit(concat("the page needs more memory than maxmemory (", describeLimit(maxMemory_), ")", cause));
}

void Budget::requireDisk(std::size_t bytes) const {
    if (disk.used + bytes > disk.limit)
        failLimit(concat("the page's output and rows need more room than maxdisk (", describeLimit(disk.limit), ")"));
}

} // namespace heitml
