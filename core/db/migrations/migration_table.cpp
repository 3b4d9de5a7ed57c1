#include "db/migrations/migration_table.hpp"

#include "db/migrations/script_reader.hpp"
#include "runtime/exact_numbers.hpp"
#include "support/numbers.hpp"

#include <algorithm>
#include <ctime>

namespace heitml::db {
namespace {

constexpr std::int32_t currentFormat = 1;

std::string textOf(const Value& value) {
    return std::string(value.isString() ? value.asString().view() : "");
}

/// Edition 1 gives the largest numbers as strings.
std::optional<std::int64_t> numberOf(const Value& value) {
    return value.isString() ? parseInteger(value.asString().view()) : exactInteger(value);
}

} // namespace

bool hasMigrationTable(Transaction& transaction) {
    const Value rows = transaction.read(concat(transaction.features().tableQuestion, " = 'heitml_migrations'"));
    return rows.asObject().size() > 0;
}

void createMigrationTable(Transaction& transaction) {
    transaction.execute(
        "create table if not exists heitml_migrations (number bigint primary key, format integer not null, "
        "name varchar(255) not null, checksum varchar(32) not null, statements_done integer, "
        "applied bigint not null)");
}

MigrationRecords readMigrationRecords(Transaction& transaction) {
    const Value rows =
        transaction.read("select number, format, name, checksum, statements_done from heitml_migrations");
    MigrationRecords records;
    for (const Value& row : rows.asObject().values()) {
        const Object& cells = row.asObject();
        if (numberOf(cells[1]) != currentFormat)
            fail(concat("the record of the migration ", quote(textOf(cells[2])),
                        " in heitml_migrations has a format from a later release"),
                 "use that release of heitml, or a newer one");
        MigrationRecord& record = records[numberOf(cells[0]).value_or(-1)] = {textOf(cells[2]), textOf(cells[3]), {}};
        if (const std::optional<std::int64_t> done = numberOf(cells[4]))
            record.statementsDone = static_cast<std::size_t>(*done);
    }
    return records;
}

// The values are written into the SQL, in ASCII, since a dump may have changed the connection's encoding and quotes.
void writeMigrationRecord(Transaction& transaction, std::int64_t number, const MigrationRecord& record) {
    std::string name = record.name;
    std::ranges::replace_if(
        name, [](char character) { return !isAscii(character) || character == '\'' || character == '\\'; }, '?');
    const Dialect dialect{transaction.system()};
    transaction.run(wholeStatement(dialect, concat("delete from heitml_migrations where number = ", number)));
    transaction.run(wholeStatement(
        dialect,
        concat("insert into heitml_migrations (number, format, name, checksum, statements_done, applied) ", "values (",
               number, ", ", currentFormat, ", '", name, "', '", record.checksum, "', ",
               record.statementsDone ? concat(*record.statementsDone) : "null", ", ", std::time(nullptr), ")")));
}

} // namespace heitml::db
