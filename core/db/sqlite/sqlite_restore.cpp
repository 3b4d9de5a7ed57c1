#include "db/sqlite/sqlite_restore.hpp"

#include "db/sqlite/sqlite_copy.hpp"
#include "db/sqlite/sqlite_file.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/sqlite_files.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <memory>
#include <optional>
#include <span>
#include <thread>
#include <tuple>

namespace heitml::db {
namespace {

/// A private file beside the database, which goes unless it has been given another name.
class DatabaseDraft {
public:
    explicit DatabaseDraft(const std::string& database)
        : path_(joinPath(directoryOf(database), concat(".heitml-draft-", hexadecimalOf(randomBytes(8))))) {
        if (!Descriptor(open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR)))
            failSystem(concat("cannot write in ", printable(directoryOf(database))));
    }
    DatabaseDraft(const DatabaseDraft&) = delete;
    DatabaseDraft& operator=(const DatabaseDraft&) = delete;
    ~DatabaseDraft() {
        for (const char* const ending : sqliteEndings)
            unlink((path_ + ending).c_str());
    }

    [[nodiscard]] const std::string& path() const { return path_; }

    /// With the owner and the permissions of `model`. Both the content and the name are on the disk afterwards.
    void renameTo(const std::string& target, const std::string& model) const {
        const Descriptor file = openForReading(path_);
        if (struct stat status{}; stat(model.c_str(), &status) == 0) {
            std::ignore = fchown(file.get(), status.st_uid, status.st_gid);
            fchmod(file.get(), status.st_mode & 0777U);
        }
        if (fsync(file.get()) != 0 || std::rename(path_.c_str(), target.c_str()) != 0)
            failSystem(concat("cannot write ", printable(target)));
        fsync(openForReading(std::string(directoryOf(target))).get());
    }

private:
    std::string path_;
};

/// The first value that the SQL gives, or an empty text. Nothing when it fails.
std::optional<std::string> firstValueOf(const SqliteFile& file, const std::string& sql) {
    std::optional<std::string> value;
    const auto takeFirst = [](void* first, int /*width*/, char** cells, char** /*names*/) {
        if (auto& text = *static_cast<std::optional<std::string>*>(first); !text)
            text = cells[0] != nullptr ? cells[0] : "";
        return 0;
    };
    if (sqlite3_exec(file.get(), sql.c_str(), takeFirst, &value, nullptr) != SQLITE_OK)
        return std::nullopt;
    return value.value_or("");
}

/// A file without a log is copied as it is, since SQLite may want to write beside it even to read it.
void copyBackup(const std::string& backup, const std::string& draft, Budget& budget) {
    if (FileIdentity::of(backup + "-wal") || FileIdentity::of(backup + "-journal"))
        return copySqlite(backup, draft, budget);
    constexpr std::size_t piece = std::size_t{1} << 26U;
    const Descriptor from = openForReading(backup);
    const Descriptor to(open(draft.c_str(), O_WRONLY | O_CLOEXEC));
    for (ssize_t count = 0; (count = sendfile(to.get(), from.get(), nullptr, piece)) != 0;)
        if (count < 0)
            failSystem(concat("cannot copy ", printable(backup), " into ", printable(directoryOf(draft))));
}

void requireSound(const SqliteFile& copy, const std::string& backup) {
    const auto refuse = [&](std::string_view why) {
        fail(concat(printable(backup), " ", printable(why), "; nothing was changed"));
    };
    std::optional<std::string> verdict =
        firstValueOf(copy, "PRAGMA journal_mode=DELETE; PRAGMA ignore_check_constraints=ON");
    if (verdict)
        verdict = firstValueOf(copy, "PRAGMA integrity_check(1)");
    // An index may need a function or a collation that this connection lacks. Its pages can still be checked.
    if (!verdict && sqlite3_errcode(copy.get()) == SQLITE_ERROR)
        verdict = firstValueOf(copy, "PRAGMA quick_check(1)");
    if (!verdict)
        refuse(concat("cannot be read (", lastSqliteError(copy.get()), ")"));
    if (verdict != "ok")
        refuse(concat("is damaged (", verdict->substr(verdict->rfind('\n') + 1), ")"));
    if (firstValueOf(copy, "SELECT count(*) FROM sqlite_master") == "0")
        refuse("has no tables, so it is no backup of a site");
}

/// SQLite's own handler soon looks only ten times a second, and so would seldom find a gap between busy writers.
int waitForWriters(void* /*nothing*/, int round) {
    constexpr int roundsOfAMinute = 60000;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    return round < roundsOfAMinute ? 1 : 0;
}

class Restoration {
public:
    Restoration(const SqliteFile& source, const std::string& database, Budget& budget)
        : source_(source), path_(database), target_(database, budget), budget_(budget) {
        sqlite3_busy_handler(target_.get(), waitForWriters, nullptr);
    }

    /// Then nobody can be using it either.
    [[nodiscard]] bool isBeyondReading() const {
        return !firstValueOf(target_, "SELECT count(*) FROM sqlite_master") &&
               (sqlite3_errcode(target_.get()) == SQLITE_CORRUPT || sqlite3_errcode(target_.get()) == SQLITE_NOTADB);
    }

    /// One lock covers keeping the old state and writing the new, so no write falls between the two.
    bool run(const std::string& kept) {
        ask(target_, "BEGIN EXCLUSIVE");
        target_.startWriting();
        const bool hasLog = ask(target_, "PRAGMA journal_mode") == "wal";
        // Without a log, the lock shuts readers out too. So it is held from here on, and this connection makes the
        // copy.
        ask(target_, hasLog ? "ROLLBACK" : "PRAGMA locking_mode=EXCLUSIVE; ROLLBACK");
        if (hasLog)
            matchPageSize();
        bool isKept = !hasLog && keep(target_, kept);

        std::unique_ptr<sqlite3_backup, int (*)(sqlite3_backup*)> backup(
            sqlite3_backup_init(target_.get(), "main", source_.get(), "main"), sqlite3_backup_finish);
        // A step of no pages only takes the lock.
        int code = backup != nullptr ? sqlite3_backup_step(backup.get(), 0) : SQLITE_ERROR;
        if (code == SQLITE_OK) {
            isKept = hasLog ? keep(SqliteFile(path_, budget_), kept) : isKept;
            code = sqlite3_backup_step(backup.get(), -1);
        }
        backup.reset();
        if (code != SQLITE_DONE) {
            unlink(kept.c_str());
            failWith(target_);
        }
        // The log now holds the whole database. Requests empty it if a reader keeps us from doing so.
        sqlite3_busy_timeout(target_.get(), 250);
        sqlite3_wal_checkpoint_v2(target_.get(), nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
        return isKept;
    }

private:
    [[noreturn]] void failWith(const SqliteFile& file) const {
        fail(concat("cannot restore the database ", printable(path_), ": ", lastSqliteError(file.get()),
                    "; nothing was changed"));
    }

    // NOLINTNEXTLINE(modernize-use-nodiscard): some statements give no value
    std::string ask(const SqliteFile& file, const std::string& sql) const {
        std::optional<std::string> value = firstValueOf(file, sql);
        if (!value)
            failWith(file);
        return std::move(*value);
    }

    /// A database with a log cannot change its own.
    void matchPageSize() const {
        if (const std::string size = ask(target_, "PRAGMA page_size"); size != ask(source_, "PRAGMA page_size"))
            ask(source_, concat("PRAGMA page_size=", size, "; VACUUM"));
    }

    [[nodiscard]] bool keep(const SqliteFile& present, const std::string& kept) const {
        if (ask(present, "SELECT count(*) FROM sqlite_master") == "0")
            return false;
        const DatabaseDraft draft(path_);
        copySqlite(present, draft.path(), budget_);
        draft.renameTo(kept, path_);
        return true;
    }

    const SqliteFile& source_;
    std::string path_;
    SqliteFile target_;
    Budget& budget_;
};

} // namespace

bool restoreSqlite(const std::string& backup, const std::string& database, const std::string& kept,
                   const std::function<void(const SqliteFile& copy)>& judge) {
    Budget unlimited;
    const DatabaseDraft draft(database);
    copyBackup(backup, draft.path(), unlimited);
    {
        const SqliteFile source(draft.path(), unlimited);
        requireSound(source, backup);
        judge(source);
        if (Restoration restoration(source, database, unlimited); !restoration.isBeyondReading())
            return restoration.run(kept);
    }
    // SQLite can neither copy nor overwrite this file, so it is kept as it is, with its log.
    if (link(database.c_str(), kept.c_str()) != 0)
        failSystem(concat("cannot keep the damaged database as ", printable(kept)));
    for (const char* const ending : std::span(sqliteEndings).subspan(1))
        std::rename((database + ending).c_str(), (kept + ending).c_str());
    draft.renameTo(database, kept);
    return true;
}

} // namespace heitml::db
