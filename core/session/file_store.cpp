#include "session/file_store.hpp"

#include "runtime/string.hpp"
#include "support/ascii.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/files.hpp"
#include "support/system/lock_wait.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <new>

namespace heitml::session {
namespace {

using namespace std::chrono_literals;

constexpr int openFlags = O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
constexpr mode_t ownerOnly = S_IRUSR | S_IWUSR;
/// In a file's mode, marks a session that is on trial. Releases that do not know the mark ignore it.
constexpr mode_t trialMark = S_IXUSR;

std::chrono::seconds timeBetweenSweeps(std::chrono::seconds timeout) {
    return std::min<std::chrono::seconds>(timeout, 10min);
}

std::chrono::nanoseconds ageOf(const struct stat& status) {
    return std::chrono::system_clock::now().time_since_epoch() - std::chrono::seconds(status.st_mtim.tv_sec) -
           std::chrono::nanoseconds(status.st_mtim.tv_nsec);
}

bool isOnTrial(const struct stat& status) {
    // A file system without modes shows every bit for every file.
    return (status.st_mode & ACCESSPERMS) == (ownerOnly | trialMark);
}

bool hasExpired(const struct stat& status, std::chrono::seconds timeout) {
    return ageOf(status) > (isOnTrial(status) ? std::min(timeout, trialTime) : timeout);
}

bool meansFullDisk(int error) {
    return error == ENOSPC || error == EDQUOT;
}

int tryLock(const Descriptor& file) {
    return flock(file.get(), LOCK_EX | LOCK_NB);
}

/// A lock counts only while the file still has its name: the last holder may have replaced or removed it.
bool isStillAt(const std::string& path, const Descriptor& file, struct stat& status) {
    struct stat named {};
    return fstat(file.get(), &status) == 0 && lstat(path.c_str(), &named) == 0 && named.st_ino == status.st_ino;
}

class FileStore final : public Store {
public:
    FileStore(Heap& heap, std::string directory, Timeouts timeouts, Ids ids)
        : heap_(heap), directory_(std::move(directory)), timeouts_(timeouts), ids_(ids) {}
    FileStore(const FileStore&) = delete;
    FileStore& operator=(const FileStore&) = delete;
    ~FileStore() override {
        if (written_)
            unlink(writtenPath_.c_str());
        if (loaded_ && isOnlyLock_)
            unlink(loadedPath_.c_str());
        // The request has failed, and perhaps because sessions have left its database no room.
        if (!isPublished_ && !hasSweptAll_ && isDiskFull())
            sweepAll();
    }

    Value load(std::string_view id) override {
        loadedPath_ = joinPath(directory_, id);
        struct stat status {};
        do {
            heap_.budget.checkTime();
            loaded_ = Descriptor(open(loadedPath_.c_str(), openFlags));
            if (!loaded_ && errno == ENOENT && ids_ == Ids::Fresh)
                return {};
            if (!loaded_ && errno == ENOENT && makeDirectories(directory_))
                loaded_ = Descriptor(open(loadedPath_.c_str(), openFlags | O_CREAT, ownerOnly));
            if (!loaded_)
                failSystem(concat("cannot open the session file ", loadedPath_));
            waitForLock(
                heap_.budget, loadedPath_, [&] { return tryLock(loaded_); }, onWaiting);
        } while (!isStillAt(loadedPath_, loaded_, status));
        isOnlyLock_ = ids_ == Ids::Lasting && status.st_size == 0;
        if (isOnlyLock_ || hasExpired(status, timeouts_.ofPage))
            return {};
        if (isOnTrial(status))
            fchmod(loaded_.get(), ownerOnly);
        return readLoaded(static_cast<std::size_t>(status.st_size));
    }

    void prepare(const Update& update) override {
        isUnchanged_ = update.isUnchanged;
        if (update.id.empty() || isUnchanged_)
            return;
        // A new session can be written in its place, since no request knows its key before this one has answered.
        writtenPath_ = joinPath(directory_, update.id);
        isReplacement_ = writtenPath_ == loadedPath_;
        if (isReplacement_)
            writtenPath_ += ".new";
        bool isWritten = write(update);
        if (!isWritten && meansFullDisk(errno)) {
            sweepAll();
            isWritten = write(update);
        }
        if (!isWritten)
            failSystem(concat("cannot save the session in ", directory_));
    }

    void publish() override {
        if (loaded_ && changeLoaded() != 0)
            failSystem(concat("cannot save the session in ", directory_));
        written_ = Descriptor();
        loaded_ = Descriptor();
        isPublished_ = true;
        try {
            sweepIfDue();
        } catch (const std::bad_alloc&) {
            // The request's work is done, and a later one will sweep.
        }
    }

    void close(const Update& update) override {
        prepare(update);
        publish();
    }

private:
    /// False, with errno set, when it fails.
    bool write(const Update& update) {
        const auto create = [&] {
            return Descriptor(open(writtenPath_.c_str(), openFlags | O_CREAT | O_TRUNC,
                                   ownerOnly | (update.isOnTrial ? trialMark : 0)));
        };
        written_ = create();
        if (!written_ && errno == ENOENT && makeDirectories(directory_))
            written_ = create();
        if (written_) // Keeps a sweep away, however long the database takes to commit.
            waitForLock(heap_.budget, writtenPath_, [&] { return tryLock(written_); });
        return written_ && writeAll(written_.get(), update.record);
    }

    [[nodiscard]] bool isDiskFull() const {
        constexpr std::uint64_t fewestBytes = std::uint64_t{64} << 10U;
        struct statvfs disk {};
        return statvfs(directory_.c_str(), &disk) == 0 && disk.f_blocks > 0 &&
               (disk.f_bavail * disk.f_frsize < fewestBytes || (disk.f_files > 0 && disk.f_favail == 0));
    }

    /// Whether it is due or not, and without a marker, for which there may be no room.
    void sweepAll() noexcept {
        hasSweptAll_ = true;
        try {
            for (long place = 0; !sweepFrom(place) && heap_.budget.timeLeft() > 0ms;) {
            }
        } catch (const std::bad_alloc&) {
            // The next request that meets the full disk will sweep.
        }
    }

    Value readLoaded(std::size_t size) {
        char* bytes = nullptr;
        Value record = String::makeBlank(heap_, size, bytes);
        for (std::size_t done = 0; done < size;) {
            const ssize_t count = read(loaded_.get(), bytes + done, size - done);
            if (count < 0 && errno != EINTR)
                failSystem(concat("cannot read the session file ", loadedPath_));
            if (count == 0)
                return makeString(heap_, {bytes, done});
            done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        }
        return record;
    }

    int changeLoaded() {
        if (isUnchanged_)
            return futimens(loaded_.get(), nullptr);
        if (isReplacement_)
            return rename(writtenPath_.c_str(), loadedPath_.c_str());
        return unlink(loadedPath_.c_str()) == 0 || errno == ENOENT ? 0 : -1;
    }

    /// Each timeout in use has a marker, whose time is that of the last sweep by a page with that timeout. While a
    /// sweep is unfinished, it holds the place to go on from. Nothing here fails the request: its work is done, and a
    /// later one will try again.
    void sweepIfDue() const {
        const std::string path = markerFor(timeouts_.ofRecord);
        struct stat status {};
        if (stat(path.c_str(), &status) == 0 && status.st_size == 0 &&
            abs(ageOf(status)) < timeBetweenSweeps(timeouts_.ofRecord))
            return;
        const Descriptor marker(open(path.c_str(), openFlags | O_CREAT, ownerOnly));
        if (!marker || tryLock(marker) != 0)
            return;
        long place = 0;
        if (pread(marker.get(), &place, sizeof place, 0) != sizeof place)
            place = 0;
        if (ftruncate(marker.get(), 0) == 0 && futimens(marker.get(), nullptr) == 0 && !sweepFrom(place))
            writeAll(marker.get(), {reinterpret_cast<const char*>(&place), sizeof place});
    }

    [[nodiscard]] std::string markerFor(std::chrono::seconds timeout) const {
        return concat(directory_, "/.sweep-", timeout.count());
    }

    /// Of this page, and of all those that may have used a session which has not expired for them yet. The file
    /// `.timeouts` has a line for each marker, so that they are found without listing every session.
    [[nodiscard]] std::chrono::seconds longestTimeout() const {
        const Descriptor list(
            open(joinPath(directory_, ".timeouts").c_str(), openFlags | O_CREAT | O_APPEND, ownerOnly));
        std::array<char, 4096> text{};
        const ssize_t size = std::max<ssize_t>(read(list.get(), text.data(), text.size()), 0);
        std::chrono::seconds longest = timeouts_.ofRecord;
        bool isListed = false;
        for (std::string_view rest(text.data(), static_cast<std::size_t>(size)); !rest.empty();) {
            const std::string_view line = takeLine(rest);
            int number = 0;
            std::from_chars(line.begin(), line.end(), number);
            const std::chrono::seconds timeout(number);
            isListed = isListed || timeout == timeouts_.ofRecord;
            if (struct stat status{}; timeout > longest && stat(markerFor(timeout).c_str(), &status) == 0 &&
                                      ageOf(status) <= timeout + timeBetweenSweeps(timeout))
                longest = timeout;
        }
        if (!isListed)
            writeAll(list.get(), concat(timeouts_.ofRecord.count(), "\n"));
        return longest;
    }

    /// One request looks at only so many files. False when it stopped early, at `place`.
    bool sweepFrom(long& place) const {
        constexpr int mostFiles = 1000;
        const auto listing = openFolder(directory_);
        if (listing == nullptr)
            return true;
        const std::chrono::seconds timeout = longestTimeout();
        if (place != 0)
            seekdir(listing.get(), place);
        for (int count = 0; count < mostFiles; ++count) {
            const dirent* const entry = readdir(listing.get()); // NOLINT(concurrency-mt-unsafe): the stream is ours
            if (entry == nullptr)
                return true;
            if (entry->d_name[0] != '.')
                removeIfExpired(joinPath(directory_, entry->d_name), timeout);
        }
        place = telldir(listing.get());
        return false;
    }

    static void removeIfExpired(const std::string& path, std::chrono::seconds timeout) {
        struct stat status {};
        if (lstat(path.c_str(), &status) != 0 || !hasExpired(status, timeout))
            return;
        const Descriptor file(open(path.c_str(), openFlags));
        if (file && tryLock(file) == 0 && isStillAt(path, file, status) && hasExpired(status, timeout))
            unlink(path.c_str());
    }

    Heap& heap_;
    std::string directory_;
    Timeouts timeouts_;
    Ids ids_;
    std::string loadedPath_;
    Descriptor loaded_;
    std::string writtenPath_;
    Descriptor written_;
    /// The loaded file is empty, and stands for a lasting id that has no record.
    bool isOnlyLock_ = false;
    bool isUnchanged_ = false;
    bool isReplacement_ = false;
    bool isPublished_ = false;
    bool hasSweptAll_ = false;
};

} // namespace

std::unique_ptr<Store> makeFileStore(Heap& heap, std::string directory, Timeouts timeouts, Ids ids) {
    return std::make_unique<FileStore>(heap, std::move(directory), timeouts, ids);
}

} // namespace heitml::session
