// The SQL of the table `heitml_jobs`, in a request's transaction on the configured database.
//
// A job's writes happen once, because they are committed together with the removal of its row, and only one
// transaction can remove it. All else here merely keeps workers from doing the same work in vain: a worker marks the
// row as running and commits, and then holds a JobLock. A running row is due again every few seconds, and whoever then
// finds its lock free knows that the worker has died.
#pragma once

#include "db/transaction.hpp"
#include "services/jobs/job.hpp"
#include "services/services.hpp"

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace heitml {

/// Says that a job's worker is alive. On a server it lasts until the request ends, whatever is committed meanwhile. On
/// SQLite, whose one lock a job should hold only while it writes, it is a byte of a file, and lasts as this object
/// does.
class JobLock {
public:
    bool tryToTake(db::Transaction& database, std::string_view id);

private:
    Descriptor file_;
};

class JobTable {
public:
    /// What `retry` and `remove` take in place of an id.
    static constexpr std::string_view allFailed = "failed";

    explicit JobTable(Services& services);

    [[nodiscard]] bool exists() const;
    /// Makes the table if need be, and gives the new id. `data` is an object.
    std::string insert(const Job& job, const Value& data);

    /// Marks the job that has been due longest as running, and commits.
    JobTurn claim();
    /// The data's record. Fails if the job is no longer this worker's.
    std::string begin(const Job& job, JobLock& lock);
    void complete(const Job& job);
    /// Gives the pause before the next try, or nothing after the last.
    std::optional<std::chrono::seconds> recordFailure(const Job& job, std::string_view error);

    /// Makes a job due now if it waits. False if it has failed for good, or is gone.
    bool hasten(std::string_view id);
    /// These give how many jobs they changed. A running job cannot be tried again.
    std::int64_t retry(std::string_view id);
    std::int64_t remove(std::string_view id);
    /// Makes every job due so much earlier.
    void advance(std::chrono::microseconds time);
    /// Of all the sites in the database. Failed jobs come newest first, and others in the order of their turns.
    std::vector<Job> list(std::string_view state, std::int64_t limit);
    std::int64_t count(std::string_view state);

    // For `heitml_schedules` too.
    /// `columns` is the part in parentheses. The index is on the column `due`.
    void makeTable(std::string_view name, std::string_view columns);
    /// As part of the page's work, so that a `try` that fails takes it back. Gives the number of rows.
    std::int64_t change(std::string_view sql, std::initializer_list<Value> values);
    [[nodiscard]] Value text(std::string_view bytes) const;
    [[nodiscard]] Value time(JobTime moment) const;
    static JobTime timeIn(const Value& cell);

    db::Transaction& database;

private:
    std::optional<Job> first(JobTime dueBy, bool locksRow);

    Services& services_;
};

} // namespace heitml
