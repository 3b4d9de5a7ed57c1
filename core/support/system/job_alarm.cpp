#include "support/system/job_alarm.hpp"

#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/data_directory.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <climits>
#include <tuple>

namespace heitml {
namespace {

constexpr std::string_view alarmHead = "heitml jobs 1\n";
/// The head, and the microseconds since 1970, padded with blanks.
using AlarmStart = std::array<char, alarmHead.size() + 20>;
constexpr off_t rootOffset = sizeof(AlarmStart);

enum AlarmByte : off_t { ChangeByte, DutyByte, FirstPlaceByte };

struct flock byteRange(int type, off_t start, off_t length = 1) {
    struct flock range {};
    range.l_type = static_cast<short>(type);
    range.l_start = start;
    range.l_len = length;
    return range;
}

/// Held for one read and one write, so waiting for it needs no limit.
class AlarmChange {
public:
    explicit AlarmChange(int file) : file_(file) { set(F_WRLCK); }
    AlarmChange(const AlarmChange&) = delete;
    AlarmChange& operator=(const AlarmChange&) = delete;
    ~AlarmChange() { set(F_UNLCK); }

private:
    void set(int type) const {
        struct flock range = byteRange(type, ChangeByte);
        while (fcntl(file_, F_OFD_SETLKW, &range) != 0 && errno == EINTR) {
        }
    }

    int file_;
};

/// One data folder may serve several databases, and several sites.
std::string alarmNameFor(const Config& config) {
    const std::string queue =
        concat(config.dbSys, "\n", config.dbHost, "\n", config.dbPort, "\n", config.dbName, "\n", config.site);
    return ".jobs-" + digestOf(queue).substr(0, 8);
}

} // namespace

Descriptor openOwnFile(const std::string& path, int flags) {
    constexpr int safely = O_CLOEXEC | O_NOFOLLOW;
    Descriptor file(open(path.c_str(), flags | safely | O_CREAT | O_EXCL, 0660));
    if (struct stat folder{}; file && geteuid() == 0 && stat(std::string(directoryOf(path)).c_str(), &folder) == 0)
        std::ignore = fchown(file.get(), folder.st_uid, folder.st_gid);
    if (!file && errno == EEXIST)
        file = Descriptor(open(path.c_str(), flags | safely));
    if (!file)
        failSystem(concat("cannot open ", path));
    return file;
}

JobAlarm JobAlarm::make(const Config& config, std::string_view documentRoot) {
    return JobAlarm(openOwnFile(joinPath(dataDirectory(config, documentRoot, true), alarmNameFor(config)), O_RDWR));
}

std::optional<JobAlarm> JobAlarm::find(const Config& config, std::string_view documentRoot) {
    const std::string folder = existingDataDirectory(config, documentRoot);
    if (folder.empty())
        return std::nullopt;
    Descriptor file(open(joinPath(folder, alarmNameFor(config)).c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW));
    return file ? std::optional(JobAlarm(std::move(file))) : std::nullopt;
}

JobTime JobAlarm::time() const noexcept {
    AlarmStart start{};
    std::int64_t microseconds = 0;
    if (pread(file_.get(), start.data(), start.size(), 0) == rootOffset &&
        std::string_view(start.data(), alarmHead.size()) == alarmHead)
        std::from_chars(start.data() + alarmHead.size(), start.data() + start.size(), microseconds);
    // Nobody puts it off for so long, so the clock has been set back.
    const JobTime due{std::chrono::microseconds(microseconds)};
    return due > jobTimeNow() + std::chrono::minutes(5) ? JobTime() : due;
}

void JobAlarm::write(JobTime due) const noexcept {
    AlarmStart start{};
    start.fill(' ');
    std::to_chars(start.data() + alarmHead.copy(start.data(), alarmHead.size()), &start.back(),
                  due.time_since_epoch().count());
    start.back() = '\n';
    std::ignore = pwrite(file_.get(), start.data(), start.size(), 0);
}

void JobAlarm::bringForward(JobTime due) const noexcept {
    const AlarmChange change(file_.get());
    if (due < time())
        write(due);
}

void JobAlarm::putOff(std::chrono::seconds pause) const noexcept {
    const AlarmChange change(file_.get());
    write(jobTimeNow() + pause);
}

void JobAlarm::noteRoot(std::string_view documentRoot) const {
    if (latestRoot() == documentRoot)
        return;
    const std::string line = concat(documentRoot, "\n");
    const AlarmChange change(file_.get());
    write(time());
    if (ftruncate(file_.get(), rootOffset) == 0)
        std::ignore = pwrite(file_.get(), line.data(), line.size(), rootOffset);
}

std::string JobAlarm::latestRoot() const {
    std::string line(PATH_MAX + 1, '\0');
    line.resize(
        static_cast<std::size_t>(std::max<ssize_t>(pread(file_.get(), line.data(), line.size(), rootOffset), 0)));
    return line.starts_with('/') && line.ends_with('\n') ? line.substr(0, line.size() - 1) : "";
}

bool JobAlarm::takePlace(int places) const {
    if (struct flock duty = byteRange(F_WRLCK, DutyByte);
        fcntl(file_.get(), F_OFD_GETLK, &duty) != 0 || duty.l_type != F_UNLCK)
        return false;
    for (int place = 0; place < places; ++place)
        if (struct flock range = byteRange(F_WRLCK, FirstPlaceByte + place);
            fcntl(file_.get(), F_OFD_SETLK, &range) == 0)
            return true;
    return false;
}

void JobAlarm::leavePlace() const {
    struct flock all = byteRange(F_UNLCK, FirstPlaceByte, 0);
    fcntl(file_.get(), F_OFD_SETLK, &all);
}

void JobAlarm::goOnDuty() const {
    struct flock duty = byteRange(F_RDLCK, DutyByte);
    fcntl(file_.get(), F_OFD_SETLK, &duty);
}

bool JobAlarm::isRemoved() const {
    struct stat status {};
    return fstat(file_.get(), &status) != 0 || status.st_nlink == 0;
}

} // namespace heitml
