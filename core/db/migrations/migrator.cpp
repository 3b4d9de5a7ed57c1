#include "db/migrations/migrator.hpp"

#include "db/migrations/migration_table.hpp"
#include "db/statement_analysis.hpp"
#include "support/digest.hpp"
#include "support/unicode.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace heitml::db {
namespace {

[[noreturn]] void failAbout(const MigrationFile& file, std::string_view problem, std::string advice) {
    Failure failure(concat("the migration ", printable(file.name), " ", problem), std::move(advice));
    failure.error.location.file = file.path;
    throw std::move(failure);
}

/// Whether the database has had the file. Fails when it cannot be given it either.
bool isApplied(const MigrationFile& file, const std::string& checksum, const MigrationRecords& records,
               const MigrationFolder& folder) {
    const auto own = records.find(file.number);
    if (own != records.end() && !own->second.statementsDone) {
        if (own->second.checksum != checksum)
            failAbout(file, "was edited after it was applied",
                      "put its old text back, and make the change in a new file");
        return true;
    }
    for (const auto& [number, record] : records) {
        if (record.statementsDone)
            continue;
        if (number > file.number)
            failAbout(file, concat("is new, but comes before ", printable(record.name), ", which is applied"),
                      "give it the next free number");
        if (record.checksum == checksum &&
            !std::ranges::binary_search(folder.files, number, {}, &MigrationFile::number))
            failAbout(file, concat("was applied as ", printable(record.name)), "give it its old number again");
    }
    return false;
}

/// One file on its way into the database.
class Migration {
public:
    Migration(Transaction& transaction, const MigrationFile& file)
        : transaction_(transaction), file_(file), text_(file.read(transaction.heap().budget)),
          checksum_(digestOf(text_)) {}

    /// False when another process was quicker.
    bool apply(const MigrationFolder& folder) {
        // Dropping a table would delete the rows that refer to it, though a table of that name is back a moment later.
        bool dropsTable = false;
        if (transaction_.system() == System::Sqlite)
            forEachStatement([&](const Statement& statement) {
                dropsTable = dropsTable || statement.command == "drop" || setsForeignKeys(statement);
            });
        if (dropsTable)
            transaction_.execute("pragma foreign_keys = off");
        transaction_.lock(0);
        const MigrationRecords records = readMigrationRecords(transaction_);
        const bool isNew = !isApplied(file_, checksum_, records, folder);
        if (isNew && transaction_.system() == System::Mysql)
            runInSteps(records);
        else if (isNew)
            runWhole(dropsTable);
        transaction_.commit();
        if (dropsTable)
            transaction_.execute("pragma foreign_keys = on");
        return isNew;
    }

private:
    static bool setsForeignKeys(const Statement& statement) {
        return statement.command == "pragma" && lowerCase(statement.sql).find("foreign_keys") != std::string::npos;
    }

    /// A file may bring its own BEGIN and COMMIT, as scripts for other tools do. Obeying them would end ours.
    [[nodiscard]] bool isLeftOut(const Statement& statement) const {
        const bool isMysql = transaction_.system() == System::Mysql;
        return statement.kind == Statement::Kind::Begin || isAnyOf(statement.command, {"commit", "end"}) ||
               (isMysql ? isAnyOf(statement.command, {"lock", "unlock"})
                        : isAnyOf(statement.command, {"begin", "start"})) ||
               setsForeignKeys(statement);
    }

    template <class Action>
    void forEachStatement(Action action) {
        StatementReader reader(transaction_.dialect(), text_, {}, &transaction_.heap().budget);
        for (Statement statement; reader.read(statement);)
            action(statement);
    }

    void run(const Statement& statement) {
        if (isLeftOut(statement))
            return;
        try {
            if (statement.command == "abort" ||
                (statement.command == "rollback" && lowerCase(statement.sql).find(" to ") == std::string::npos))
                fail("a migration cannot roll its own transaction back");
            Rows ignored(transaction_.heap(), 0);
            transaction_.run({statement.text, {}, transaction_.dialect()}, ignored, 0);
        } catch (Failure& failure) {
            const std::string_view before = std::string_view(text_).substr(0, statement.start);
            const std::size_t lineStart = before.rfind('\n') + 1;
            std::string_view rest = std::string_view(text_).substr(lineStart);
            failure.error.location = {file_.path, static_cast<int>(std::ranges::count(before, '\n')) + 1,
                                      static_cast<int>(countCharacters(before.substr(lineStart))) + 1,
                                      std::string(takeLine(rest))};
            failure.error.message = concat("the migration ", printable(file_.name), " failed: ", failure.error.message);
            if (kept_ > 0)
                failure.error.suggestion = concat("MySQL cannot take back the statements up to number ", kept_,
                                                  "; leave those as they are, and the next try goes on after them");
            throw;
        }
    }

    void runWhole(bool checksReferences) {
        // First, since the file may change what the table's name means.
        writeMigrationRecord(transaction_, file_.number, {file_.name, checksum_, {}});
        const std::int64_t brokenBefore = checksReferences ? countBrokenReferences() : 0;
        forEachStatement([&](const Statement& statement) { run(statement); });
        if (checksReferences && countBrokenReferences() > brokenBefore)
            failAbout(file_, "would leave a foreign key that refers to a missing row or table",
                      "to rebuild a table, make the new one under another name, copy the rows, drop the old one and "
                      "rename the new one; in a file with DROP, a DELETE does not cascade");
    }

    std::int64_t countBrokenReferences() {
        const Value rows = transaction_.query(
            "select (select count(*) from pragma_foreign_key_check) + (select count(*) from sqlite_master m, "
            "pragma_foreign_key_list(m.name) k where m.type = 'table' and lower(k.\"table\") not in (select "
            "lower(name) "
            "from sqlite_master))");
        return static_cast<std::int64_t>(rows.asObject()[0].asObject()[0].asNumber());
    }

    static std::string extend(const std::string& checksum, const Statement& statement) {
        return digestOf(concat(checksum, trimSpace(statement.text)));
    }

    /// MySQL commits before and after each change of a definition. So the record says how far the file has come, and
    /// another try goes on from there, as long as the statements before are the same.
    void runInSteps(const MigrationRecords& records) {
        std::size_t done = 0;
        std::string checksum;
        if (const auto earlier = records.find(file_.number); earlier != records.end())
            forEachStatement([&](const Statement& statement) {
                checksum = extend(checksum, statement);
                if (++done == earlier->second.statementsDone && checksum == earlier->second.checksum)
                    kept_ = done;
            });
        done = 0;
        checksum.clear();
        const auto writeProgress = [&] {
            writeMigrationRecord(transaction_, file_.number, {file_.name, checksum, done});
        };
        forEachStatement([&](const Statement& statement) {
            const bool isDue = done >= kept_;
            if (isDue && !statement.isAboutRows)
                writeProgress();
            // Settings went with the connection of the earlier try.
            if (isDue || statement.command == "set")
                run(statement);
            checksum = extend(checksum, statement);
            ++done;
            if (isDue && !transaction_.isOpen()) {
                writeProgress();
                transaction_.execute("commit"); // Unlike commit(), this keeps the lock.
                kept_ = done;
            }
        });
        writeMigrationRecord(transaction_, file_.number, {file_.name, checksum_, {}});
    }

    Transaction& transaction_;
    const MigrationFile& file_;
    std::string text_;
    std::string checksum_;
    /// How many of the statements are committed.
    std::size_t kept_ = 0;
};

} // namespace

void applyMigrations(Transaction& transaction, const MigrationFolder& folder,
                     const std::function<void(const MigrationFile&)>& report) {
    transaction.lock(0);
    createMigrationTable(transaction);
    const MigrationRecords records = readMigrationRecords(transaction);
    transaction.commit();
    std::vector<const MigrationFile*> pending;
    for (const MigrationFile& file : folder.files)
        if (!isApplied(file, digestOf(file.read(transaction.heap().budget)), records, folder))
            pending.push_back(&file);
    for (const MigrationFile* const file : pending) {
        try {
            if (Migration(transaction, *file).apply(folder))
                report(*file);
        } catch (Failure& failure) {
            if (!failure.isLocated())
                failure.error.location.file = file->path;
            throw;
        }
    }
}

} // namespace heitml::db
