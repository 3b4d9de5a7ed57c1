#include "session/database_store.hpp"

#include "runtime/exact_numbers.hpp"
#include "support/base64.hpp"
#include "support/digest.hpp"
#include "support/replacing.hpp"
#include "support/system/files.hpp"
#include "support/system/lock_wait.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <charconv>
#include <ctime>
#include <vector>

namespace heitml::session {
namespace {

/// About one request in this many looks for expired sessions; so does each that starts a session.
constexpr unsigned sweepEvery = 64;
/// A server does not tell whether it had to wait for a lock. One that took this long is taken to have.
constexpr std::chrono::milliseconds shortestWait(20);

class DatabaseStore final : public Store {
public:
    DatabaseStore(Heap& heap, DatabaseAccess access, std::string site, Timeouts timeouts, Ids ids)
        : heap_(heap), database_(access.transaction), makeSeparate_(std::move(access.makeSeparate)),
          table_(access.table), site_(std::move(site)), timeouts_(timeouts), ids_(ids) {}

    Value load(std::string_view id) override {
        const std::string row = rowOf(id);
        lock(row);
        if (!hasTable())
            return {};
        // A row tells only when it expires. Its last use lies `ofRecord` before that, or `trialTime` while it is on
        // trial, which a revision of -1 stands for.
        const Value rows = database_.query(
            onTable("select case when revision >= 0 and expires >= ? or revision < 0 and expires >= ? then record end, "
                    "revision from @ where id = ? and expires >= ?"),
            {after(timeouts_.ofRecord - timeouts_.ofPage), after(trialTime - timeouts_.ofPage), text(row), after({})});
        if (rows.asObject().size() == 0)
            return {};
        const Object& columns = rows.asObject()[0].asObject();
        loaded_ = row;
        revision_ = columns[1];
        if (columns[0].isNull())
            return {};
        const std::string_view stored = columns[0].isString() ? columns[0].asString().view() : "";
        heap_.budget.require(2 * stored.size());
        return text(decodeBase64(stored).value_or(""));
    }

    void prepare(const Update& update) override {
        const std::string row = update.id.empty() ? "" : rowOf(update.id);
        if (row.empty() && loaded_.empty())
            return;
        heap_.budget.require(3 * update.record.size());
        // First, so that a full database has the room again.
        if (hasTable() && (row != loaded_ || static_cast<unsigned char>(randomBytes(1)[0]) % sweepEvery == 0))
            sweep();
        if (update.isUnchanged) {
            changeLoaded("update @ set expires = ?, revision = abs(revision) where id = ? and revision = ?",
                         {after(timeouts_.ofRecord), text(row), revision_});
        } else if (row == loaded_) {
            changeLoaded("update @ set record = ?, expires = ?, revision = (revision + 1) % 1000000000 "
                         "where id = ? and revision = ?",
                         {text(encodeBase64(update.record)), after(timeouts_.ofRecord), text(row), revision_});
        } else {
            if (!loaded_.empty())
                changeLoaded("delete from @ where id = ? and revision = ?", {text(loaded_), revision_});
            if (!row.empty())
                insert(row, update);
        }
    }

    void publish() override { lockFile_ = Descriptor(); }

    void close(const Update& update) override {
        if (database_.hasWork())
            fail("with sessionstore = database, closing the session would commit what the page has written",
                 "call sessionclose() before the first write, or after dbcommit()");
        prepare(update);
        database_.commit();
        for (const std::string& row : std::exchange(locked_, {}))
            database_.unlockForRequest(row);
        publish();
    }

private:
    [[nodiscard]] Value text(std::string_view bytes) const { return makeString(heap_, bytes); }
    [[nodiscard]] std::string rowOf(std::string_view id) const { return digestOf(concat(site_, "\n", id)); }
    [[nodiscard]] Value after(std::chrono::seconds time) const {
        return makeInteger(heap_, std::time(nullptr) + time.count());
    }

    /// The lock belongs to the connection and not to the transaction, which the page may end early. It goes when the
    /// connection is closed or reset for the next request. SQLite has only one lock, so there a file serves.
    void lock(const std::string& row) {
        if (database_.features().hasFineLocks) {
            const auto start = std::chrono::steady_clock::now();
            database_.lockForRequest(row);
            locked_.push_back(row);
            if (std::chrono::steady_clock::now() - start >= shortestWait)
                onWaiting();
        } else if (database_.address().name.starts_with('/')) {
            std::int64_t number = 0;
            std::from_chars(row.data(), row.data() + 13, number, 16);
            const std::string& file = database_.address().name;
            const std::string path = joinPath(directoryOf(file), concat(".", fileNameOf(file), "-sessions"));
            lockFile_ = Descriptor(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, S_IRUSR | S_IWUSR));
            if (!lockFile_)
                failSystem(concat("cannot open the sessions' lock file ", path));
            struct flock range {};
            range.l_type = F_WRLCK;
            range.l_start = number;
            range.l_len = 1;
            waitForLock(
                heap_.budget, path, [&] { return fcntl(lockFile_.get(), F_OFD_SETLK, &range); }, onWaiting);
        }
    }

    bool hasTable() { return hasTable_ = hasTable_ || session::hasTable(database_, table_); }

    /// The statement, with the table's name for each `@`.
    [[nodiscard]] std::string onTable(std::string_view sql) const {
        std::string text;
        appendReplacing(text, sql, '@', table_);
        return text;
    }

    void createTable(db::Transaction& transaction) const {
        const db::Features features = transaction.features();
        transaction.execute(
            onTable(concat("create table if not exists @ (id varchar(32) primary key, record ", features.longText,
                           " not null, revision integer not null, expires bigint not null",
                           features.declaresIndexInTable ? ", index @_expires (expires))" : ")")));
        if (!features.declaresIndexInTable)
            transaction.execute(onTable("create index if not exists @_expires on @ (expires)"));
    }

    /// On a server this is apart from the page's work, which MySQL would commit.
    void ensureTable() {
        if (hasTable())
            return;
        if (!database_.features().hasFineLocks)
            return createTable(database_);
        try {
            const std::unique_ptr<db::Transaction> separate = makeSeparate_();
            createTable(*separate);
            separate->commit();
        } catch (Failure& failure) {
            // PostgreSQL refuses the later of two that create it at once.
            if (!failure.isLimit && hasTable())
                return;
            failure.error.suggestion =
                onTable("let the database's user make the table @, or make it as the manual says");
            throw;
        }
    }

    void insert(const std::string& row, const Update& update) {
        const bool isOnTrial = update.isOnTrial && timeouts_.ofRecord > trialTime;
        ensureTable();
        if (ids_ == Ids::Lasting)
            database_.execute(onTable("delete from @ where id = ?"), {text(row)});
        database_.execute(onTable("insert into @ (id, record, revision, expires) values (?, ?, ?, ?)"),
                          {text(row), text(encodeBase64(update.record)), Value::integer(isOnTrial ? -1 : 0),
                           after(isOnTrial ? trialTime : timeouts_.ofRecord)});
    }

    /// The revision notices a lock that went with a lost connection.
    void changeLoaded(std::string_view sql, std::initializer_list<Value> values) {
        if (database_.execute(onTable(sql), values).rows != 1)
            fail("the session was changed or removed in the database while this request used it");
    }

    /// Takes only rows that nobody has locked, so that two sweeps cannot wait for each other. The margin spares a
    /// session that was loaded just before its time ran out.
    void sweep() {
        const Value rows = database_.query(
            concat("select id from ", table_, " where expires < ? and id <> ? limit 100",
                   database_.features().hasFineLocks ? " for update skip locked" : ""),
            {after(-std::min<std::chrono::seconds>(timeouts_.ofRecord, std::chrono::minutes(10))), text(loaded_)});
        for (const Value& row : rows.asObject().values())
            database_.execute(onTable("delete from @ where id = ?"), {row.asObject()[0]});
    }

    Heap& heap_;
    db::Transaction& database_;
    std::function<std::unique_ptr<db::Transaction>()> makeSeparate_;
    std::string_view table_;
    std::string site_;
    Timeouts timeouts_;
    Ids ids_;
    Descriptor lockFile_;
    /// The rows whose locks the server holds for us.
    std::vector<std::string> locked_;
    bool hasTable_ = false;
    /// The id of the row that was loaded, if one was.
    std::string loaded_;
    Value revision_;
};

} // namespace

std::unique_ptr<Store> makeDatabaseStore(Heap& heap, DatabaseAccess access, std::string site, Timeouts timeouts,
                                         Ids ids) {
    return std::make_unique<DatabaseStore>(heap, std::move(access), std::move(site), timeouts, ids);
}

bool hasTable(db::Transaction& database, std::string_view name) {
    return database.read(concat(database.features().tableQuestion, " = '", name, "'")).asObject().size() > 0;
}

} // namespace heitml::session
