#include "support/system/settled_file.hpp"

#include "support/failure.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <thread>

namespace heitml {
namespace {

using namespace std::chrono_literals;
using WallClock = std::chrono::system_clock;

/// A program that keeps the file open for longer without writing is taken to have finished.
constexpr std::chrono::milliseconds longestPause = 10s;

enum class Writer { None, Present, Unknown };

/// A lease for reading is granted only while nobody has the file open for writing.
Writer writerOf(const Descriptor& file) {
    // A writer that comes before the lease is given back sends us a signal. This one does nothing; SIGIO would kill.
    if (fcntl(file.get(), F_SETSIG, SIGURG) != 0)
        return Writer::Unknown;
    if (fcntl(file.get(), F_SETLEASE, F_RDLCK) == 0) {
        fcntl(file.get(), F_SETLEASE, F_UNLCK);
        return Writer::None;
    }
    return errno == EAGAIN ? Writer::Present : Writer::Unknown;
}

/// For how long a file must have had its content.
std::chrono::milliseconds restNeeded(Writer writer, bool isEmpty) {
    switch (writer) {
    case Writer::None:
        return isEmpty ? 250ms : 0ms;
    case Writer::Unknown:
        return isEmpty ? 3000ms : 250ms;
    default:
        return longestPause;
    }
}

WallClock::duration timeSinceChange(const FileStamp& stamp) {
    return abs(WallClock::now().time_since_epoch() - std::chrono::nanoseconds(stamp.changedNanoseconds));
}

} // namespace

std::optional<FileContents> readSettledFile(const std::string& path, std::size_t limit) {
    using Clock = std::chrono::steady_clock;
    // The same file may be copied again and again, and so never rest. It counts when it keeps coming back the same.
    std::string lastBytes;
    Clock::time_point lastBytesSeen;
    for (std::optional<Clock::time_point> start;; std::this_thread::sleep_for(5ms)) {
        const Descriptor file = openForReading(path);
        std::optional<FileContents> contents = file ? readFile(file, path, limit) : std::nullopt;
        if (!contents || contents->bytes.size() > limit)
            return contents;
        const bool isEmpty = contents->bytes.empty();
        const bool isWhole = std::ssize(contents->bytes) == contents->stamp.size;
        if (isWhole && !isEmpty && timeSinceChange(contents->stamp) >= longestPause)
            return contents;

        // Emptying a file sets its size first and its time last. This call waits for the lock that covers both.
        lseek(file.get(), 0, SEEK_DATA);
        const Writer writer = writerOf(file);
        const Clock::time_point now = Clock::now();
        start = start.value_or(now);
        // Files of the kernel, such as those in /proc, have content but no size.
        if ((isWhole || contents->stamp.size == 0) && contents->stamp == FileStamp::of(path)) {
            if (!isEmpty && contents->bytes != lastBytes) {
                lastBytes = contents->bytes;
                lastBytesSeen = now;
            }
            const std::chrono::milliseconds needed = restNeeded(writer, isEmpty);
            if (timeSinceChange(contents->stamp) >= needed || (!isEmpty && now - lastBytesSeen >= needed))
                return contents;
        }
        if (now - *start > longestPause + 1s) {
            Failure failure("the file is still being written", "write it under another name, and then rename it");
            failure.error.location.file = path;
            failure.status = 503;
            throw std::move(failure);
        }
    }
}

} // namespace heitml
