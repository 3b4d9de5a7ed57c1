#include "services/jobs/job_table.hpp"

#include "runtime/exact_numbers.hpp"
#include "services/sql/databases.hpp"
#include "session/database_store.hpp"
#include "session/record.hpp"
#include "support/ascii.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"
#include "support/system/lock_wait.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>

#include <charconv>

namespace heitml {
namespace {

using namespace std::chrono_literals;

constexpr std::string_view jobsTable = "heitml_jobs";
constexpr std::string_view selectJobs =
    "select kind, file, origin, id, site, state, due, tries, error, created from heitml_jobs";
/// From the claim until the worker has its lock, and from then on between two looks at that lock.
constexpr auto timeBetweenLooks = 3s;

std::string textInCell(const Value& cell) {
    return std::string(cell.isString() ? cell.asString().view() : "");
}

Job jobInRow(const Value& row) {
    const Object& cells = row.asObject();
    return {textInCell(cells[0]),       textInCell(cells[1]),
            textInCell(cells[2]),       textInCell(cells[3]),
            textInCell(cells[4]),       textInCell(cells[5]),
            JobTable::timeIn(cells[6]), cells[7].isSmallInteger() ? cells[7].asSmallInteger() : 0,
            textInCell(cells[8]),       JobTable::timeIn(cells[9])};
}

/// Five seconds, and then three times as long each time, up to a day.
std::chrono::seconds pauseAfter(int tries) {
    std::chrono::seconds pause = 5s;
    for (; tries > 1 && pause < 24h; --tries)
        pause *= 3;
    return std::min<std::chrono::seconds>(pause, 24h);
}

/// As text that every database takes.
std::string errorToKeep(std::string_view error) {
    constexpr std::size_t longest = 4000;
    std::string kept;
    for (error = error.substr(0, skipCharacters(error, 0, longest)); !error.empty();)
        kept += concat(kept.empty() ? "" : "\n", printable(takeLine(error)));
    return kept;
}

[[noreturn]] void failTakenAway() {
    fail("the job was removed, or taken over by another worker, so this try has no effect on the database");
}

} // namespace

bool JobLock::tryToTake(db::Transaction& database, std::string_view id) {
    const std::string digest = digestOf(id);
    std::int64_t number = 0;
    std::from_chars(digest.data(), digest.data() + 13, number, 16);
    if (database.system() != db::System::Sqlite) {
        const Value rows = database.query(database.system() == db::System::Postgres
                                              ? "select 1 where pg_try_advisory_lock(cast(? as bigint))"
                                              : "select 1 from dual where get_lock(concat('heitml job ', ?), 0) = 1",
                                          {makeString(database.heap(), concat(number))});
        return rows.asObject().size() > 0;
    }
    const std::string& path = database.address().name;
    file_ = openOwnFile(joinPath(directoryOf(path), concat(".", fileNameOf(path), "-jobs")), O_RDWR);
    struct flock range {};
    range.l_type = F_WRLCK;
    range.l_start = number;
    range.l_len = 1;
    return fcntl(file_.get(), F_OFD_SETLK, &range) == 0;
}

JobTable::JobTable(Services& services) : database(services.part<Databases>().configured()), services_(services) {}

Value JobTable::text(std::string_view bytes) const {
    return makeString(services_.heap, bytes);
}

Value JobTable::time(JobTime moment) const {
    return makeInteger(services_.heap, moment.time_since_epoch().count());
}

JobTime JobTable::timeIn(const Value& cell) {
    return JobTime(std::chrono::microseconds(cell.isNumber() ? exactInteger(cell).value_or(0) : 0));
}

std::int64_t JobTable::change(std::string_view sql, std::initializer_list<Value> values) {
    std::vector<db::Binding> bindings;
    for (const Value& value : values)
        bindings.push_back({sql.find('?', bindings.empty() ? 0 : bindings.back().offset + 1), value});
    db::Rows none(services_.heap, 0);
    return database.run({sql, bindings, database.dialect()}, none, services_.machine().tryDepth()).rows;
}

bool JobTable::exists() const {
    return session::hasTable(database, jobsTable);
}

// No key is given out by the database, which would change what last_insert_rowid() and its like tell the page.
void JobTable::makeTable(std::string_view name, std::string_view columns) {
    const std::string start = concat("create table if not exists ", name, " (", columns);
    const std::string index = concat("create index if not exists ", name, "_due on ", name, " (due)");
    if (database.system() == db::System::Sqlite) {
        change(start + ") without rowid", {});
        change(index, {});
        return;
    }
    // On a server this is apart from the page's work, which MySQL would commit.
    try {
        const std::unique_ptr<db::Transaction> separate = services_.part<Databases>().separate();
        if (separate->features().declaresIndexInTable) {
            separate->execute(concat(start, ", index ", name, "_due (due)) engine = InnoDB character set utf8mb4"));
        } else {
            separate->execute(start + ")");
            separate->execute(index);
        }
        separate->commit();
    } catch (Failure& failure) {
        // PostgreSQL refuses the later of two that create it at once.
        if (!failure.isLimit && session::hasTable(database, name))
            return;
        failure.error.suggestion =
            concat("let the database's user make the table ", name, ", or make it as the manual says");
        throw;
    }
}

std::string JobTable::insert(const Job& job, const Value& data) {
    if (database.address().name == ":memory:")
        fail("a job needs a database that outlasts the request, and dbname is :memory:");
    if (!exists())
        makeTable(jobsTable, concat("id varchar(16) primary key, version integer not null, site varchar(64) not null, "
                                    "kind varchar(16) not null, file text not null, origin text not null, "
                                    "state varchar(16) not null, due bigint, tries integer not null, error text, "
                                    "created bigint not null, data ",
                                    database.features().longText, " not null"));
    const std::string record = session::encodeRecord(data.asObject());
    services_.heap.budget.require(3 * record.size());
    std::string id = hexadecimalOf(randomBytes(8));
    change("insert into heitml_jobs (id, version, site, kind, file, origin, state, due, tries, created, data) "
           "values (?, 1, ?, ?, ?, ?, 'waiting', ?, 0, ?, ?)",
           {text(id), text(services_.config.site), text(job.kind), text(job.file), text(job.origin), time(job.due),
            time(jobTimeNow()), text(encodeBase64(record))});
    return id;
}

std::optional<Job> JobTable::first(JobTime dueBy, bool locksRow) {
    const bool hasRowLocks = database.features().hasFineLocks;
    if (locksRow && !hasRowLocks)
        database.lock(0);
    // A queue fills faster than its statistics are renewed. Without them PostgreSQL expects next to no row to pass a
    // plain test for equality, and sorts the whole table. Of a CASE it expects more, and reads the index.
    constexpr std::string_view earliest = " where due <= ? and case when version = 1 and site in ('', ?) then 1 else 0 "
                                          "end > 0 order by due limit 1";
    const Value rows =
        database.query(concat(selectJobs, earliest, locksRow && hasRowLocks ? " for update skip locked" : ""),
                       {time(dueBy), text(services_.config.site)});
    return rows.asObject().size() > 0 ? std::optional(jobInRow(rows.asObject()[0])) : std::nullopt;
}

JobTurn JobTable::claim() {
    // An idle worker only reads, and so never holds up a page.
    const std::optional<Job> earliest = exists() ? first(jobTimeNow() + 1h, false) : std::nullopt;
    if (!earliest || earliest->due > jobTimeNow())
        return {std::nullopt, earliest ? earliest->due : JobTime::max()};
    while (std::optional<Job> job = first(jobTimeNow(), true)) {
        const JobTime nextLook = jobTimeNow() + timeBetweenLooks;
        if (job->state == Job::running) {
            constexpr std::string_view death = "the job's worker ended before the job did";
            if (!JobLock().tryToTake(database, job->id)) {
                change("update heitml_jobs set due = ? where id = ?", {time(nextLook), text(job->id)});
                continue;
            }
            services_.response.log.push_back(concat("job ", printable(job->id), ": ", death));
            if (!recordFailure(*job, death))
                continue;
        }
        change("update heitml_jobs set state = 'running', due = ?, tries = ? where id = ?",
               {time(nextLook), Value::integer(++job->tries), text(job->id)});
        return {std::move(job)};
    }
    // What is still due is in another worker's hands this moment.
    const std::optional<Job> next = first(jobTimeNow() + 1h, false);
    return {std::nullopt, next ? std::max(next->due, jobTimeNow() + 100ms) : JobTime::max()};
}

std::string JobTable::begin(const Job& job, JobLock& lock) {
    Value rows;
    // Another worker holds the lock for a moment to look at it.
    waitForLock(services_.heap.budget, "the job", [&] {
        const bool isTaken = lock.tryToTake(database, job.id);
        rows = database.query("select data from heitml_jobs where id = ? and tries = ? and state = 'running'",
                              {text(job.id), Value::integer(job.tries)});
        if (rows.asObject().size() == 0)
            failTakenAway();
        errno = EWOULDBLOCK;
        return isTaken ? 0 : -1;
    });
    database.commit(); // A job that waits for a mail server should have no transaction open.
    const Value& stored = rows.asObject()[0].asObject()[0];
    const std::string_view encoded = stored.isString() ? stored.asString().view() : "";
    services_.heap.budget.require(encoded.size());
    return decodeBase64(encoded).value_or("");
}

void JobTable::complete(const Job& job) {
    if (change("delete from heitml_jobs where id = ? and tries = ?", {text(job.id), Value::integer(job.tries)}) != 1)
        failTakenAway();
}

std::optional<std::chrono::seconds> JobTable::recordFailure(const Job& job, std::string_view error) {
    const bool isLast = job.tries >= services_.config.jobTries;
    const std::chrono::seconds pause = pauseAfter(job.tries);
    change("update heitml_jobs set state = ?, due = ?, error = ? where id = ? and tries = ?",
           {text(isLast ? Job::failed : Job::waiting), isLast ? Value::null() : time(jobTimeNow() + pause),
            text(errorToKeep(error)), text(job.id), Value::integer(job.tries)});
    return isLast ? std::nullopt : std::optional(pause);
}

bool JobTable::hasten(std::string_view id) {
    if (!exists())
        return false;
    const Value now = time(jobTimeNow());
    change("update heitml_jobs set due = ? where id = ? and state = 'waiting' and due > ?", {now, text(id), now});
    return database.query("select 1 from heitml_jobs where id = ? and state <> 'failed'", {text(id)})
               .asObject()
               .size() > 0;
}

std::int64_t JobTable::retry(std::string_view id) {
    const std::string sql =
        concat("update heitml_jobs set state = 'waiting', due = ?, tries = 0 where version = 1 and ",
               id == allFailed ? "state = ?" : "id = ? and state <> 'running'");
    return exists() ? change(sql, {time(jobTimeNow()), text(id)}) : 0;
}

std::int64_t JobTable::remove(std::string_view id) {
    return exists()
               ? change(concat("delete from heitml_jobs where ", id == allFailed ? "state" : "id", " = ?"), {text(id)})
               : 0;
}

void JobTable::advance(std::chrono::microseconds time) {
    if (exists())
        change("update heitml_jobs set due = due - ?", {makeInteger(services_.heap, time.count())});
}

std::vector<Job> JobTable::list(std::string_view state, std::int64_t limit) {
    std::vector<Job> jobs;
    if (!exists())
        return jobs;
    const Value rows = database.query(concat(selectJobs, " where version = 1 and state = ? order by ",
                                             state == Job::failed ? "created desc" : "due", " limit ", limit),
                                      {text(state)});
    for (const Value& row : rows.asObject().values())
        jobs.push_back(jobInRow(row));
    return jobs;
}

std::int64_t JobTable::count(std::string_view state) {
    if (!exists())
        return 0;
    const Value rows =
        database.query("select count(*) from heitml_jobs where version = 1 and state = ?", {text(state)});
    return exactInteger(rows.asObject()[0].asObject()[0]).value_or(0);
}

} // namespace heitml
