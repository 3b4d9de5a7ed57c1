#include "heitml/backup.hpp"

#include "db/migrations/migration_folder.hpp"
#include "db/sqlite/sqlite_file.hpp"
#include "db/sqlite/sqlite_outline.hpp"
#include "db/sqlite/sqlite_restore.hpp"
#include "services/system/file_copy.hpp"
#include "support/database_system.hpp"
#include "support/digest.hpp"
#include "support/failure.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/system/sqlite_files.hpp"
#include "support/unicode.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <filesystem>

namespace heitml {
namespace {

[[noreturn]] void refuseTarget(const std::string& target, std::string_view why) {
    fail(concat(printable(target), " is there already, and is no earlier backup", why,
                "; remove it, or name another file"));
}

void refuseUnfitTarget(const std::string& source, const std::string& target) {
    const bool isBeside = isSameFile(std::string(directoryOf(source)), std::string(directoryOf(target)));
    for (const char* const ending : sqliteEndings)
        if (isSameFile(source + ending, target) ||
            (isBeside && fileNameOf(target) == concat(fileNameOf(source), ending)))
            fail(concat(printable(target), " is the database itself; name another file for the backup"));
    // SQLite would apply that log to the new file.
    if (FileStamp::of(target + "-wal").size > 0 || FileStamp::of(target + "-journal").size > 0)
        fail(concat(printable(target), " has a log beside it, so it may be in use; name another file for the backup"));
    constexpr std::size_t placeOfVersion = 19;
    const std::optional<FileContents> start = readFile(target, placeOfVersion + 1);
    if (!start || start->bytes.empty())
        return;
    if (!start->bytes.starts_with(sqliteSignature))
        refuseTarget(target, "");
    // No release has made a backup in that mode, and a site's database is in it even while nobody has it open.
    if (start->bytes.size() > placeOfVersion && start->bytes[placeOfVersion] == 2)
        refuseTarget(target, ": it is in WAL mode, as the database of a site is");
    if (LockKeepingReader().isLockedBySqlite(target))
        refuseTarget(target, ": a program is using it");
}

/// Whether the target may hold more than an older state of the source's tables. Fails if it is plainly another's.
bool isWorthKeeping(const std::string& source, const std::string& target, Budget& budget) {
    if (FileStamp::of(target).size <= 0)
        return false;
    const auto theirs = db::SqliteOutline::of(db::SqliteFile(target, budget));
    const auto ours = db::SqliteOutline::of(db::SqliteFile(source, budget));
    if (!theirs || !ours)
        return true;
    if (!ours->isRelatedTo(*theirs))
        refuseTarget(
            target, concat(" of this site: the site has none of its tables, such as ", quote(*theirs->tables.begin())));
    return !ours->covers(*theirs);
}

void refuseForeignBackup(const Config& config, const std::string& database, const std::string& file,
                         const db::SqliteFile& copy) {
    Budget unlimited;
    const db::SqliteOutline backup = db::SqliteOutline::of(copy).value_or(db::SqliteOutline{});
    db::SqliteOutline present;
    if (FileStamp::of(database).exists())
        present = db::SqliteOutline::of(db::SqliteFile(database, unlimited)).value_or(db::SqliteOutline{});
    if (!present.isRelatedTo(backup))
        fail(concat(printable(file), " seems to be no backup of this site: it has none of the site's tables, such as ",
                    quote(*present.tables.begin()), "; nothing was changed. To restore it all the same, add --force"));
    if (backup.migrations.empty() && !backup.tables.empty() && FileIdentity::of(config.migrations) &&
        !db::MigrationFolder(config.migrations, unlimited).files.empty())
        fail(concat(printable(file),
                    " has tables but no record of migrations (heitml_migrations), so all of the site's would run on "
                    "it; nothing was changed. Make them fit what it has, as with 'create table if not exists', and "
                    "add --force"));
}

/// The tools are those for a database server.
std::string sqliteFileOf(const Config& config, const std::string& documentRoot, std::string_view action,
                         std::string_view postgresTool, std::string_view mysqlTool) {
    if (const db::System system = db::systemNamed(config.dbSys); system != db::System::Sqlite)
        fail(concat("only an SQLite database can be ", action, " this way; use ",
                    system == db::System::Postgres ? postgresTool : mysqlTool, " for this site's"));
    if (config.dbName == ":memory:")
        fail(concat("a database in memory cannot be ", action));
    return config.dbName.starts_with('/')
               ? config.dbName
               : joinPath(dataDirectory(config, normalPath(documentRoot), false), config.dbName);
}

/// It ends in `.db`, which web servers are told not to hand out.
std::string newNameBeside(const std::string& database) {
    const std::time_t now = std::time(nullptr);
    std::tm parts{};
    std::array<char, 32> time{};
    std::strftime(time.data(), time.size(), "%Y%m%dT%H%M%SZ", gmtime_r(&now, &parts));
    const std::string_view stem =
        std::string_view(database).substr(0, database.size() - (database.ends_with(".db") ? 3 : 0));
    // Two commands may run within a second, and at once.
    return concat(stem, "-before-", time.data(), "-", hexadecimalOf(randomBytes(3)), ".db");
}

} // namespace

std::string restoreDatabase(const Config& config, const std::string& documentRoot, const std::string& file,
                            bool isForced) {
    const std::string database =
        sqliteFileOf(config, documentRoot, "restored", "psql or pg_restore", "mariadb or mysql");
    if (isSameFile(file, database))
        fail(concat(printable(file), " is the database itself; name a backup of it"));
    const std::optional<FileContents> start = readFile(file, sqliteSignature.size());
    if (!start)
        fail(concat("there is no file ", printable(file)));
    if (!start->bytes.starts_with(sqliteSignature))
        fail(concat(printable(file), " is not an SQLite database; nothing was changed"));
    const std::string kept = newNameBeside(database);
    const auto judge = [&](const db::SqliteFile& copy) {
        if (!isForced)
            refuseForeignBackup(config, database, file, copy);
    };
    return db::restoreSqlite(file, database, kept, judge) ? kept : "";
}

std::string backUpDatabase(const Config& config, const std::string& documentRoot, const std::string& file) {
    const std::string source = sqliteFileOf(config, documentRoot, "backed up", "pg_dump", "mariadb-dump or mysqldump");
    if (!FileStamp::of(source).exists())
        fail(concat("the site in ", printable(documentRoot), " has no database: there is no file ", printable(source)));
    const std::string target = normalPath(file);
    refuseUnfitTarget(source, target);
    Budget unlimited;
    std::string kept = isWorthKeeping(source, target, unlimited) ? newNameBeside(target) : "";
    try {
        // Not every file system has links.
        if (!kept.empty() && linkat(AT_FDCWD, target.c_str(), AT_FDCWD, kept.c_str(), AT_SYMLINK_FOLLOW) != 0)
            std::filesystem::copy_file(target, kept);
        copyDatabase(source, target, S_IRUSR | S_IWUSR, unlimited);
    } catch (...) {
        if (!kept.empty())
            unlink(kept.c_str());
        throw;
    }
    return kept;
}

} // namespace heitml
