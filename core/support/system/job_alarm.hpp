// A file in the data folder that says when this machine should next look at a site's jobs, so that a request can tell
// without asking the database. It is only a hint: the jobs are in the database, and a wrong alarm makes one late, never
// lost. Its lines are `heitml jobs 1`, the time, and the root of the latest request that found it due.
//
// No job is overslept if everyone keeps this order. Who adds a job commits, and then brings the alarm forward. Who runs
// jobs puts the alarm off, then asks the database, and then brings it forward to what the database said.
//
// Locks on the file's bytes count the runners. They go with the process, however that ends.
#pragma once

#include "heitml/config.hpp"
#include "support/system/files.hpp"

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace heitml {

using JobTime = std::chrono::sys_time<std::chrono::microseconds>;

inline JobTime jobTimeNow() {
    return std::chrono::time_point_cast<std::chrono::microseconds>(std::chrono::system_clock::now());
}

class JobAlarm {
public:
    explicit JobAlarm(Descriptor file) : file_(std::move(file)) {}
    /// A new one is due.
    static JobAlarm make(const Config& config, std::string_view documentRoot);
    /// Nothing for a site that has never had a job here. Makes no file or folder.
    static std::optional<JobAlarm> find(const Config& config, std::string_view documentRoot);

    [[nodiscard]] bool isDue() const noexcept { return time() <= jobTimeNow(); }
    /// It never makes the alarm later.
    void bringForward(JobTime due) const noexcept;
    void putOff(std::chrono::seconds pause) const noexcept;

    void noteRoot(std::string_view documentRoot) const;
    /// Empty if none was noted.
    [[nodiscard]] std::string latestRoot() const;

    /// Takes one of so many places, unless all are taken or a worker is on duty. A child process inherits it.
    [[nodiscard]] bool takePlace(int places) const;
    void leavePlace() const;
    /// For `heitml work`: requests start no runner while this object lives.
    void goOnDuty() const;

    [[nodiscard]] bool isRemoved() const;
    [[nodiscard]] int descriptor() const { return file_.get(); }

private:
    [[nodiscard]] JobTime time() const noexcept;
    void write(JobTime due) const noexcept;

    Descriptor file_;
};

/// Opens a file of the engine's own, and makes it if need be. What root makes goes to the owner of the folder.
Descriptor openOwnFile(const std::string& path, int flags);

} // namespace heitml
