#include "heitml/backup.hpp"

#include "services/system/file_copy.hpp"
#include "support/database_system.hpp"
#include "support/failure.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_identity.hpp"
#include "support/system/files.hpp"
#include "support/system/sqlite_files.hpp"
#include "support/unicode.hpp"

#include <sys/stat.h>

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

} // namespace

void backUpDatabase(const Config& config, const std::string& documentRoot, const std::string& file) {
    if (const db::System system = db::systemNamed(config.dbSys); system != db::System::Sqlite)
        fail(concat("only an SQLite database can be backed up this way; use ",
                    system == db::System::Postgres ? "pg_dump" : "mariadb-dump or mysqldump", " for this site's"));
    const std::string source = config.dbName.starts_with('/')
                                   ? config.dbName
                                   : joinPath(dataDirectory(config, normalPath(documentRoot), false), config.dbName);
    if (!FileStamp::of(source).exists())
        fail(concat("the site in ", printable(documentRoot), " has no database: there is no file ", printable(source)));
    const std::string target = normalPath(file);
    refuseUnfitTarget(source, target);
    Budget unlimited;
    copyDatabase(source, target, S_IRUSR | S_IWUSR, unlimited);
}

} // namespace heitml
