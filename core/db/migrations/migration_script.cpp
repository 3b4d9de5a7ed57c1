#include "db/migrations/migration_script.hpp"

#include "db/account_tables.hpp"
#include "db/migrations/migration_text.hpp"
#include "db/statement_analysis.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <utility>

namespace heitml::db {
namespace {

std::string_view toolOf(System system) {
    return system == System::Sqlite ? "sqlite3" : system == System::Postgres ? "pg_dump" : "mariadb-dump or mysqldump";
}

bool setsForeignKeys(const Step& step) {
    return step.head.startWith({"pragma"}) &&
           (step.head.have({"foreign_keys"}) || step.head.have({"defer_foreign_keys"}));
}

/// What a script puts round its work, and the migration's own transaction does in its place.
bool isFrame(const Step& step) {
    const Words& head = step.head;
    return isAnyOf(head[0], {"commit", "end"}) || head.startWith({"start", "transaction"}) ||
           (head.startWith({"begin"}) && !head.haveAt(1, {"not"})) || setsForeignKeys(step) ||
           (step.dialect.system == System::Mysql && isAnyOf(head[0], {"lock", "unlock"}));
}

/// A script that rebuilds a table may start just as SQLite's dump does, but does not go on like one.
bool couldBeOfSqliteDump(const Words& head) {
    return isAnyOf(head[0], {"create", "insert", "analyze", "pragma", "begin", "commit"}) ||
           head.startWith({"delete", "from", "sqlite_sequence"});
}

bool isAboutOwnTable(const Words& head) {
    const std::size_t subject = head.startWith({"copy"})                           ? 1
                                : isAnyOf(head[0], {"grant", "revoke", "comment"}) ? head.find({"table"}) + 1
                                : isAnyOf(head[1], {"table", "into"})              ? 2
                                                                                   : head.find({"into"}) + 1;
    return head.nameAt(subject) == "heitml_migrations";
}

/// In these, the second byte of a character can be a backslash or a quote.
bool isUnsafeEncoding(std::string_view word) {
    return isAnyOf(withoutQuotes(word), {"sjis", "shift_jis_2004", "cp932", "big5", "gbk", "gb18030", "uhc", "johab"});
}

void refuseIfImpossible(const Step& step, std::string_view database, bool isDump) {
    const Words& head = step.head;
    if (head.startWith({"abort"}) || (head.startWith({"rollback"}) && !head.have({"to"})))
        fail("a migration cannot roll its own transaction back",
             isDump ? "the dump ends so because its tool met an error; dump again" : "");
    if (head.startWith({"set", "names"}) ? isUnsafeEncoding(head[2])
                                         : head.startWith({"set", "client_encoding"}) && isUnsafeEncoding(head[3]))
        fail("its encoding cannot be read safely", step.dialect.system == System::Postgres
                                                       ? "dump with --encoding=UTF8"
                                                       : "dump with --default-character-set=utf8mb4");
    const bool namesDatabase = isDump && isAnyOf(head[0], {"create", "drop"}) && isAnyOf(head[1], {"database"});
    if (step.dialect.system == System::Postgres && namesDatabase)
        fail("a migration cannot make or drop the database that it runs in", "dump without --create");
    if (step.dialect.system != System::Mysql)
        return;
    if (head.startWith({"use"}) ? head.nameAt(1) != database
                                : namesDatabase && (head.startWith({"drop"}) || head.nameAt(2) != database))
        fail(concat("it would not stay in the site's database, ", quote(database)),
             isDump ? "dump one database, without --databases and --all-databases" : "remove the statement");
}

} // namespace

MigrationScript::MigrationScript(std::string bytes, Dialect dialect, std::string_view database, Budget& budget)
    : text_(textOfMigration(std::move(bytes), dialect)), dialect_(dialect), budget_(budget) {
    const std::optional<System> source = systemOfDump(text_);
    isDump = source == dialect.system;
    if (source && !isDump)
        adviceOnSource_ = concat("the file starts like the output of ", toolOf(*source), ", but dbsys is ",
                                 lowerCase(nameOf(dialect.system)));
    // The others undo a file that fails, so there the first lines of one that was rewritten by hand do no harm.
    if (source && !isDump && dialect.system == System::Mysql)
        fail("it is the dump of another system", adviceOnSource_);
    bool isInOwnTransaction = false;
    bool makesUsers = false;
    forEachStep([&](const Step& step) {
        const Words& head = step.head;
        refuseIfImpossible(step, database, isDump);
        looksUnfinished = step.isUnterminated;
        if (head.startWith({"create", "table"}) && head.nameAt(2) == usersTable)
            makesUsers = true;
        if (isFrame(step) && isAnyOf(head[0], {"begin", "start", "commit", "end"}))
            isInOwnTransaction = isAnyOf(head[0], {"begin", "start"});
        if (dialect.system != System::Sqlite)
            return;
        isDump = isDump && couldBeOfSqliteDump(head);
        needsForeignKeysOff = needsForeignKeysOff || head.startWith({"drop"}) || setsForeignKeys(step);
        writesCatalogue = writesCatalogue || head.startWith({"pragma", "writable_schema"});
    });
    const auto has = [&](std::string_view line) { return text_.find(line) != std::string::npos; };
    const bool lacksLastLine = source == System::Mysql ? has("\n-- Server version") && !has("\n-- Dump completed")
                                                       : source == System::Postgres && !has("dump complete");
    looksUnfinished = looksUnfinished || isInOwnTransaction || lacksLastLine;
    writesCatalogue = writesCatalogue && isDump;
    needsAccountTables = !makesUsers && has(usersTable);
    lacksSettings = isDump && text_.starts_with("/*") && !has("@OLD_SQL_MODE");
}

bool MigrationScript::hasWork(std::string bytes, Dialect dialect, Budget& budget) {
    const std::string text = textOfMigration(std::move(bytes), dialect);
    ScriptReader reader(dialect, text, budget);
    for (Step step; reader.read(step);)
        if (!isFrame(step))
            return true;
    return false;
}

void MigrationScript::forEachStep(const std::function<void(const Step&)>& action) const {
    ScriptReader reader(dialect_, text_, budget_);
    for (Step step; reader.read(step);) {
        try {
            action(step);
        } catch (Failure& failure) {
            reader.locate(failure, step.head.size() > 0 ? step.head[0] : step.text);
            if (!adviceOnSource_.empty())
                failure.error.suggestion = adviceOnSource_;
            throw;
        }
    }
}

bool MigrationScript::leavesOut(const Step& step) const {
    const Words& head = step.head;
    if (isFrame(step))
        return true;
    // What mysqldump says about replication is about the server that it comes from.
    const auto isAboutReplication = [](std::string_view word) {
        return isAnyOf(word, {"@@session.sql_log_bin", "@@global.gtid_purged"});
    };
    return isDump &&
           (isAboutOwnTable(head) || (head.startWith({"set"}) && std::ranges::any_of(head, isAboutReplication)));
}

} // namespace heitml::db
