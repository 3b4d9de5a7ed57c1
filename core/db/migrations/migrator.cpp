#include "db/migrations/migrator.hpp"

#include "db/account_tables.hpp"
#include "db/migrations/migration_text.hpp"
#include "db/migrations/step_runners.hpp"
#include "support/unicode.hpp"

#include <set>
#include <utility>

namespace heitml::db {
namespace {

bool isDue(const Standing& standing) {
    return standing.kind == Standing::Kind::Pending || standing.kind == Standing::Kind::PartlyApplied;
}

bool isInMemory(const Address& address) {
    return address.system == System::Sqlite && address.name == ":memory:";
}

MigrationRecords recordsIfAny(Transaction& transaction) {
    const Address& address = transaction.address();
    const bool isUnmade =
        address.system == System::Sqlite && !isInMemory(address) && !FileStamp::of(address.name).exists();
    return !isUnmade && hasMigrationTable(transaction) ? readMigrationRecords(transaction) : MigrationRecords();
}

/// Runs the action on a connection that nothing has used before, or will use after.
template <class Action>
void onFreshConnection(Transaction& site, const MigrationOptions& options, Action action) {
    if (isInMemory(site.address())) {
        const std::string settings = sqliteSettingsOf(site);
        action(site);
        site.execute(settings);
        dropTemporaryObjects(site);
        return;
    }
    Pool pool;
    Transaction transaction(pool, site.address(), site.heap(), options.reporter);
    action(transaction);
}

/// Does nothing when another process was quicker.
void applyFile(Transaction& transaction, const MigrationFolder& folder, const MigrationFile& file,
               const std::string& checksum, const MigrationOptions& options) {
    Budget& budget = transaction.heap().budget;
    options.onStart(file, checksum);
    const MigrationScript script(file.read(budget), transaction.dialect(), transaction.address().name, budget);
    if (script.writesCatalogue && transaction.address().isSecure && !options.isTrusted)
        fail("the dump writes a virtual table into SQLite's catalogue, which the option secure forbids a request",
             "apply it with: heitml migrate");
    // Dropping a table would delete the rows that refer to it, though a table of that name is back a moment later.
    if (script.needsForeignKeysOff)
        transaction.execute("pragma foreign_keys = off");
    options.onWait();
    transaction.lock(0);
    if (!hasMigrationTable(transaction))
        createMigrationTable(transaction);
    const MigrationRecords records = readMigrationRecords(transaction);
    const Standing standing = standingOf(file, checksum, records, folder, transaction);
    refuseConflict(file, standing);
    if (!isDue(standing)) {
        transaction.commit();
        return;
    }
    options.onStart(file, checksum);
    if (script.needsAccountTables && !hasAccountTables(transaction))
        makeAccountTables(transaction.system(), [&](const std::string& sql) { transaction.execute(sql); });
    std::vector<std::string> remarks;
    const MigrationRun run{transaction,
                           script,
                           standing.entry != nullptr ? standing.entry->first : file.number.value,
                           {file.name, checksum, {}},
                           [&](const std::string& remark) { remarks.push_back(remark); }};
    if (transaction.system() == System::Sqlite)
        runOnSqlite(run);
    else if (transaction.system() == System::Postgres)
        runOnPostgres(run);
    else
        runOnMysql(run, standing.entry != nullptr ? &standing.entry->second : nullptr);
    // Behind a pooler, only a reset that travels with the commit reaches the server that has the file's settings.
    transaction.finish();
    options.note(concat("applied the migration ", printable(file.name)));
    for (const std::string& remark : remarks)
        options.note(concat("the migration ", printable(file.name), " ", remark));
}

/// Names the file in a failure that does not yet.
template <class Action>
void about(const MigrationFile& file, Action action) {
    try {
        action();
    } catch (Failure& failure) {
        if (!failure.isLocated()) {
            failure.error.location.file = file.path;
            failure.error.message = concat("the migration ", printable(file.name), " failed: ", failure.error.message);
        }
        if (failure.error.suggestion.empty() && failure.error.message.find(" already exists") != std::string::npos)
            failure.error.suggestion = "if the database had it before this migration, write 'if not exists' there";
        throw;
    }
}

std::string checksumOf(const MigrationFile& file, Budget& budget) {
    std::string bytes = file.read(budget);
    std::string checksum;
    about(file, [&] { checksum = checksumOfFile(std::move(bytes)); });
    return checksum;
}

} // namespace

void applyMigrations(Transaction& site, const MigrationFolder& folder, const MigrationOptions& options) {
    std::vector<std::pair<const MigrationFile*, std::string>> pending;
    onFreshConnection(site, options, [&](Transaction& transaction) {
        const MigrationRecords records = recordsIfAny(transaction);
        for (const MigrationFile& file : folder.files) {
            std::string checksum = checksumOf(file, site.heap().budget);
            const Standing standing = standingOf(file, checksum, records, folder, transaction);
            refuseConflict(file, standing);
            if (isDue(standing))
                pending.emplace_back(&file, std::move(checksum));
        }
    });
    for (const auto& entry : pending)
        about(*entry.first, [&] {
            onFreshConnection(site, options, [&](Transaction& transaction) {
                applyFile(transaction, folder, *entry.first, entry.second, options);
            });
        });
}

std::vector<MigrationStatus> migrationStatus(Transaction& transaction, const MigrationFolder& folder) {
    const MigrationRecords records = recordsIfAny(transaction);
    std::vector<MigrationStatus> lines;
    std::set<std::int64_t> claimed;
    for (const MigrationFile& file : folder.files) {
        const Standing standing =
            standingOf(file, checksumOf(file, transaction.heap().budget), records, folder, transaction);
        lines.push_back({file.name, standing.kind});
        claimed.insert(standing.entry != nullptr && standing.kind != Standing::Kind::OutOfOrder ? standing.entry->first
                                                                                                : file.number.value);
    }
    for (const auto& [number, record] : records)
        if (!claimed.contains(number))
            lines.push_back({record.name, Standing::Kind::Removed});
    return lines;
}

bool acceptMigration(Transaction& transaction, const MigrationFolder& folder, const MigrationFile& file) {
    Budget& budget = transaction.heap().budget;
    std::string checksum = checksumOf(file, budget);
    if (!recordsIfAny(transaction).empty())
        transaction.lock(0);
    const MigrationRecords records = recordsIfAny(transaction);
    const MigrationRecords::value_type* const entry = recordOf(file, checksum, records, folder);
    if (entry == nullptr)
        fail(concat("the migration ", printable(file.name), " is not applied, so there is no edit to accept"),
             "apply it with: heitml migrate");
    if (const std::optional<std::size_t> done = entry->second.statementsDone) {
        std::size_t count = 0;
        checksum.clear();
        about(file, [&] {
            MigrationScript(file.read(budget), transaction.dialect(), transaction.address().name, budget)
                .forEachStep([&](const Step& step) {
                    if (count++ < *done)
                        checksum = checksumWithStatement(checksum, step.text);
                });
            if (count < *done)
                fail(concat("it has fewer statements than the ", *done, " that are applied"));
        });
    }
    if (checksum != entry->second.checksum)
        transaction.execute(
            concat("update heitml_migrations set checksum = '", checksum, "' where number = ", entry->first));
    transaction.commit();
    return checksum != entry->second.checksum;
}

} // namespace heitml::db
