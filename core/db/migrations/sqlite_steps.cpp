// A table that is dropped, and whose name another then takes, has been rebuilt. It is the same table to all that refers
// to it: rows, views and triggers. It also goes on counting its keys where it was.
#include "db/migrations/step_runners.hpp"
#include "db/statement_analysis.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/unicode.hpp"

#include <map>
#include <set>

namespace heitml::db {
namespace {

/// The first column of a query whose values are text.
std::vector<std::string> textsOf(Transaction& transaction, std::string_view sql,
                                 std::initializer_list<Value> values = {}) {
    std::vector<std::string> texts;
    const Value rows = transaction.query(sql, values);
    for (const Value& row : rows.asObject().values())
        texts.emplace_back(row.asObject()[0].isString() ? row.asObject()[0].asString().view() : "");
    return texts;
}

class SqliteSteps {
public:
    explicit SqliteSteps(const MigrationRun& run) : run_(run), transaction_(run.transaction) {}

    void runAll() {
        const bool checks = run_.script.needsForeignKeysOff;
        const std::int64_t brokenBefore = checks ? countBrokenReferences() : 0;
        if (run_.script.writesCatalogue)
            transaction_.allowRawSchema(true);
        run_.script.forEachStep([&](const Step& step) {
            if (!run_.script.leavesOut(step))
                runOne(step);
        });
        if (run_.script.writesCatalogue) {
            run_.execute("pragma writable_schema = reset");
            transaction_.allowRawSchema(false);
        }
        for (const std::string& view : viewsToCheck_)
            if (const std::string error = errorOfView(view); !error.empty())
                fail(concat("the view ", quote(view), " does not fit the rebuilt table: ", error),
                     "drop the view in this file, and create it anew");
        if (!checks || countBrokenReferences() <= brokenBefore)
            return;
        if (!run_.script.isDump)
            fail("it would leave a foreign key that refers to a missing row or table",
                 "to rebuild a table, make the new one under another name, copy the rows, drop the old one and "
                 "rename the new one; in a file with DROP, a DELETE does not cascade");
        run_.remark("brings foreign keys that refer to a missing row or table; pragma foreign_key_check lists them");
    }

private:
    void runOne(const Step& step) {
        const Words& head = step.head;
        // A dump sets the counters of its own tables. Those of other tables are not its to delete.
        if (run_.script.isDump && head.startWith({"delete", "from", "sqlite_sequence"}))
            return;
        if (run_.script.isDump && head.startWith({"insert", "into", "sqlite_sequence", "values", "("}))
            run_.execute(concat("delete from sqlite_sequence where name = ", head[5]));
        if (head.startWith({"drop", "table"}))
            noteDrop(head.nameAt(2));
        const std::size_t renaming = head.startWith({"alter", "table"}) ? head.find({"rename", "to"}) : head.size();
        const auto dropped = dropped_.find(lowerCase(head.nameAt(renaming + 2)));
        if (renaming == head.size() || dropped == dropped_.end()) {
            transaction_.run(step.statement);
            return;
        }
        takePlace(step);
        if (!dropped->second.empty())
            carryCounter(head.nameAt(renaming + 2), dropped->second);
        dropped_.erase(dropped);
    }

    void noteDrop(const std::string& table) {
        if (dropped_.empty())
            for (std::string& view : textsOf(transaction_, "select name from sqlite_master where type = 'view'"))
                if (errorOfView(view).empty())
                    soundViews_.insert(std::move(view));
        std::string& counter = dropped_[lowerCase(table)];
        if (!textsOf(transaction_, "select name from sqlite_master where name = 'sqlite_sequence'").empty())
            for (std::string& last : textsOf(transaction_,
                                             "select cast(cast(seq as integer) as text) from sqlite_sequence "
                                             "where name = ? collate nocase",
                                             {makeString(transaction_.heap(), table)}))
                counter = std::move(last);
    }

    /// SQLite refuses to rename while any view or trigger names a missing table, even the one that this brings back.
    /// Its older way of renaming does not look at them, so the views are checked at the end of the file instead.
    void takePlace(const Step& step) {
        try {
            transaction_.run(step.statement);
        } catch (const Failure& failure) {
            if (failure.isLimit || !failure.error.message.starts_with("SQLite: error in "))
                throw;
            run_.execute("pragma legacy_alter_table = on");
            transaction_.run(step.statement);
            run_.execute("pragma legacy_alter_table = off");
            viewsToCheck_ = soundViews_;
        }
    }

    void carryCounter(const std::string& table, const std::string& last) {
        const Value name = makeString(transaction_.heap(), table);
        const std::vector<std::string> definitions =
            textsOf(transaction_, "select sql from main.sqlite_master where type = 'table' and name = ?", {name});
        if (definitions.empty() || !Words({System::Sqlite}, definitions.front()).have({"autoincrement"})) {
            run_.remark(concat("has rebuilt ", quote(table),
                               " without its AUTOINCREMENT, so the key of a deleted row may be given out again"));
            return;
        }
        if (transaction_.execute(concat("update sqlite_sequence set seq = max(seq, ", last, ") where name = ?"), {name})
                .rows == 0)
            transaction_.execute(concat("insert into sqlite_sequence values (?, ", last, ")"), {name});
    }

    /// Empty when it can be read, or is gone.
    std::string errorOfView(const std::string& view) {
        try {
            transaction_.query("select count(*) from pragma_table_info(?)", {makeString(transaction_.heap(), view)});
            return {};
        } catch (const Failure& failure) {
            if (failure.isLimit)
                throw;
            return failure.error.message;
        }
    }

    std::int64_t countBrokenReferences() {
        const Value rows = transaction_.query(
            "select (select count(*) from pragma_foreign_key_check) + (select count(*) from sqlite_master m, "
            "pragma_foreign_key_list(m.name) k where m.type = 'table' and lower(k.\"table\") not in "
            "(select lower(name) from sqlite_master))");
        return exactInteger(rows.asObject()[0].asObject()[0]).value_or(0);
    }

    const MigrationRun& run_;
    Transaction& transaction_;
    /// By name in lower case: the last key that AUTOINCREMENT gave in that table, or empty.
    std::map<std::string, std::string> dropped_;
    /// Those that could be read before a table was dropped.
    std::set<std::string> soundViews_;
    std::set<std::string> viewsToCheck_;
};

} // namespace

void runOnSqlite(const MigrationRun& run) {
    // First, since the file may change what the table's name means.
    writeMigrationRecord(run.transaction, run.number, run.record);
    SqliteSteps(run).runAll();
}

std::string sqliteSettingsOf(Transaction& transaction) {
    std::string sql = "pragma case_sensitive_like = off;"; // It cannot be asked for.
    for (const std::string_view pragma :
         {"query_only", "foreign_keys", "ignore_check_constraints", "legacy_alter_table", "recursive_triggers",
          "reverse_unordered_selects", "trusted_schema", "automatic_index", "count_changes", "full_column_names",
          "short_column_names"}) {
        const Value rows = transaction.read(concat("pragma ", pragma));
        for (const Value& row : rows.asObject().values())
            sql += concat("pragma ", pragma, " = ", exactInteger(row.asObject()[0]).value_or(0), ";");
    }
    return sql;
}

void dropTemporaryObjects(Transaction& transaction) {
    for (const std::string& sql :
         textsOf(transaction, "select printf('drop %s if exists temp.\"%w\"', type, name) from sqlite_temp_master "
                              "where type <> 'index' and name not like 'sqlite%'"))
        transaction.execute(sql);
    transaction.commit();
}

} // namespace heitml::db
