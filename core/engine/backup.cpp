#include "heitml/backup.hpp"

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

#include <sys/stat.h>

#include <array>
#include <ctime>

namespace heitml {
namespace {

void refuseUnfitTarget(const std::string& source, const std::string& target) {
    const bool isBeside = isSameFile(std::string(directoryOf(source)), std::string(directoryOf(target)));
    for (const char* const ending : sqliteEndings)
        if (isSameFile(source + ending, target) ||
            (isBeside && fileNameOf(target) == concat(fileNameOf(source), ending)))
            fail(concat(printable(target), " is the database itself; name another file for the backup"));
    // SQLite would apply that log to the new file.
    if (FileStamp::of(target + "-wal").size > 0 || FileStamp::of(target + "-journal").size > 0)
        fail(concat(printable(target), " has a log beside it, so it may be in use; name another file for the backup"));
    const std::optional<FileContents> start = readFile(target, sqliteSignature.size());
    if (start && !start->bytes.empty() && !start->bytes.starts_with(sqliteSignature))
        fail(concat(printable(target), " is there already, and is no earlier backup; remove it, or name another file"));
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

std::string restoreDatabase(const Config& config, const std::string& documentRoot, const std::string& file) {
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
    return db::restoreSqlite(file, database, kept) ? kept : "";
}

void backUpDatabase(const Config& config, const std::string& documentRoot, const std::string& file) {
    const std::string source = sqliteFileOf(config, documentRoot, "backed up", "pg_dump", "mariadb-dump or mysqldump");
    if (!FileStamp::of(source).exists())
        fail(concat("the site in ", printable(documentRoot), " has no database: there is no file ", printable(source)));
    const std::string target = normalPath(file);
    refuseUnfitTarget(source, target);
    Budget unlimited;
    copyDatabase(source, target, S_IRUSR | S_IWUSR, unlimited);
}

} // namespace heitml
