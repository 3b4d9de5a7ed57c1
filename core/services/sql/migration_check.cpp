#include "services/sql/migration_check.hpp"

#include "db/migrations/migration_script.hpp"
#include "db/migrations/migration_text.hpp"
#include "db/migrations/migrator.hpp"
#include "services/sql/migration_timeout.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/files.hpp"
#include "support/system/real_path.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <map>
#include <thread>

namespace heitml {
namespace {

using namespace std::chrono_literals;
using SteadyClock = std::chrono::steady_clock;

constexpr std::size_t checksumSize = 32;
constexpr auto pauseBetweenLooks = 50ms;
constexpr auto longestWaitForFiles = 5s;

void refuseIfServed(const std::string& folder, const std::string& root) {
    if (mayBeServed(folder, root))
        fail(concat(
            "the folder of the option migrations, ", printable(folder),
            ", is inside the document root, where the web server would hand its files out; use a dot folder such "
            "as .migrations, or one outside"));
}

/// The files' checksums, one after the other. A file in the data folder keeps them for as long as the fingerprint
/// holds.
std::string checksumsOf(const Services& services, const db::MigrationFolder& folder) {
    const std::string path =
        joinPath(dataDirectory(services.config, services.request.documentRoot, true), ".migration-checksums");
    const std::string head = concat("heitml migration checksums 1\n", folder.fingerprint);
    const std::size_t size = head.size() + folder.files.size() * checksumSize;
    if (!folder.isTooFreshToTrust && access(path.c_str(), R_OK) == 0)
        if (const auto kept = readFile(path, size); kept && kept->bytes.size() == size && kept->bytes.starts_with(head))
            return kept->bytes.substr(head.size());
    std::string checksums;
    for (const db::MigrationFile& file : folder.files)
        checksums += db::checksumOfFile(file.read(services.heap.budget));
    if (!folder.isTooFreshToTrust)
        replaceFile(path, head + checksums);
    return checksums;
}

/// A file that the database has not had as it is now.
struct Difference {
    const db::MigrationFile* file;
    std::string checksum;
    bool isEmpty = false;
};

/// On any doubt, such as a missing table, that is every file: applying then finds out, and words the error.
std::vector<Difference> findDifferences(const Services& services, db::Transaction& transaction,
                                        const db::MigrationFolder& folder) {
    const auto tolerate = [](const auto& action) {
        try {
            action();
        } catch (const Failure& failure) {
            if (failure.isLimit)
                throw;
        }
    };
    db::MigrationRecords records;
    std::string checksums(folder.files.size() * checksumSize, '-');
    tolerate([&] { records = db::readMigrationRecords(transaction); });
    tolerate([&] { checksums = checksumsOf(services, folder); });
    std::vector<Difference> differences;
    for (std::size_t index = 0; index < folder.files.size(); ++index) {
        const db::MigrationFile& file = folder.files[index];
        const std::string_view checksum = std::string_view(checksums).substr(index * checksumSize, checksumSize);
        auto kind = db::Standing::Kind::Pending;
        tolerate([&] { kind = db::standingOf(file, checksum, records, folder, transaction).kind; });
        if (kind != db::Standing::Kind::Applied)
            differences.push_back({&file, std::string(checksum), kind == db::Standing::Kind::Empty});
    }
    return differences;
}

/// Tells whether a file has stood still: by its time, or, where that is from a clock that runs ahead, by watching it.
class StillnessWatch {
public:
    explicit StillnessWatch(db::Transaction& transaction) : transaction_(transaction) {}

    bool isStill(const db::MigrationFile& file) {
        constexpr auto usualRest = 1s;
        constexpr auto restOfUnfinished = 3s;
        Sighting& seen = sightings_[file.name];
        if (seen.stamp != file.stamp)
            seen = {file.stamp, SteadyClock::now(), {}};
        const std::chrono::nanoseconds changed(file.stamp.changedNanoseconds);
        const auto rounding = changed % 1s == 0ns ? 1s : 0s;
        const auto age = std::max<std::chrono::nanoseconds>(
            std::chrono::system_clock::now().time_since_epoch() - changed - rounding, SteadyClock::now() - seen.since);
        if (age < usualRest || file.isOpenForWriting())
            return false;
        if (age < restOfUnfinished && !seen.looksUnfinished)
            seen.looksUnfinished = looksUnfinished(file);
        return age >= restOfUnfinished || !*seen.looksUnfinished;
    }

private:
    struct Sighting {
        FileStamp stamp;
        SteadyClock::time_point since;
        std::optional<bool> looksUnfinished;
    };

    bool looksUnfinished(const db::MigrationFile& file) {
        Budget& budget = transaction_.heap().budget;
        try {
            return db::MigrationScript(file.read(budget), transaction_.dialect(), transaction_.address().name, budget)
                .looksUnfinished;
        } catch (const Failure& failure) {
            if (failure.isLimit)
                throw;
            return false; // It is refused, which does no harm.
        }
    }

    db::Transaction& transaction_;
    std::map<std::string, Sighting> sightings_;
};

/// Waiting for a file is not the page's doing. And only a try that had all of `maxtime` shows that a file needs more.
void restartClock(Services& services) {
    Budget& budget = services.heap.budget;
    Budget fresh(services.config.maxTime, budget.maxMemory());
    fresh.chargeUnchecked(budget.maxMemory() - budget.memoryLeft());
    fresh.disk = budget.disk;
    budget = fresh;
}

void pauseFor(Services& services, const db::MigrationFile& file, SteadyClock::time_point start) {
    if (SteadyClock::now() - start > longestWaitForFiles) {
        Failure failure(concat("the migration ", printable(file.name), " is still being written"),
                        "try again when it is complete; copy a large file under a dot name, and then rename it");
        failure.status = 503;
        failure.error.location.file = file.path;
        throw std::move(failure);
    }
    std::this_thread::sleep_for(pauseBetweenLooks);
    restartClock(services);
}

db::MigrationOptions optionsFor(Services& services) {
    refuseIfServed(realPathOf(services.config.migrations), realPathOf(services.request.documentRoot));
    db::MigrationOptions options;
    options.onStart = [](const db::MigrationFile& /*file*/, const std::string& /*checksum*/) {};
    options.onWait = [] {};
    options.note = options.reporter.note = [&](const std::string& line) { services.note(line); };
    options.reporter.warn = [&](const std::string& line) { services.warn(line); };
    if (services.request.trace)
        options.reporter.trace = [&](std::string_view sql, double seconds) { services.trace("sql", sql, seconds); };
    return options;
}

void applyForRequest(Services& services, db::Transaction& transaction, const db::MigrationFolder& folder,
                     const std::vector<Difference>& differences) {
    db::MigrationOptions options = optionsFor(services);
    MigrationTimeout timeout(services, transaction.address());
    const auto refuseIfKnown = [&] {
        for (const Difference& difference : differences)
            timeout.refuseIfKnown(*difference.file, difference.checksum);
    };
    refuseIfKnown();
    if (transaction.address().name != ":memory:")
        timeout.lock();
    refuseIfKnown(); // The request before this one in the queue may have found out.
    restartClock(services);
    std::string running;
    options.onStart = [&](const db::MigrationFile& /*file*/, const std::string& checksum) {
        restartClock(services);
        running = checksum;
    };
    options.onWait = [&] { running.clear(); };
    options.note = [&](const std::string& line) {
        running.clear();
        restartClock(services);
        services.note(line);
    };
    try {
        db::applyMigrations(transaction, folder, options);
        transaction.commit(); // SQLite may be reading from a snapshot that is older.
    } catch (Failure& failure) {
        if (!failure.isLimit || services.heap.budget.timeLeft() > 0ms)
            throw;
        // If no file was running, the command or another machine has the database's lock.
        failure.status = 503;
        failure.error.suggestion = "apply it with the command, which has no time limit: heitml migrate";
        if (!running.empty())
            timeout.remember(running);
        throw;
    }
}

void migrate(Services& services, db::Transaction& transaction) {
    const SteadyClock::time_point start = SteadyClock::now();
    StillnessWatch watch(transaction);
    std::optional<db::MigrationFolder> folder;
    std::vector<Difference> differences;
    for (;;) {
        db::MigrationFolder listed = listMigrations(services);
        if (listed.files.empty() || (!listed.isTooFreshToTrust && transaction.migratedBy() == listed.fingerprint))
            return;
        if (!folder || folder->isTooFreshToTrust || folder->fingerprint != listed.fingerprint) {
            folder = std::move(listed);
            differences = findDifferences(services, transaction, *folder);
        }
        const auto moving = std::ranges::find_if(
            differences, [&](const Difference& difference) { return !watch.isStill(*difference.file); });
        if (moving != differences.end()) {
            pauseFor(services, *moving->file, start);
            continue;
        }
        try {
            if (!std::ranges::all_of(differences, &Difference::isEmpty))
                applyForRequest(services, transaction, *folder, differences);
            break;
        } catch (const Failure& failure) {
            // A deployment may have begun to copy an applied file over itself.
            if (failure.isLimit || SteadyClock::now() - start > longestWaitForFiles ||
                (!folder->isTooFreshToTrust && listMigrations(services).fingerprint == folder->fingerprint))
                throw;
        }
    }
    if (!folder->isTooFreshToTrust)
        transaction.migratedBy() = folder->fingerprint;
}

} // namespace

db::MigrationFolder listMigrations(Services& services) {
    const std::string path = normalPath(services.config.migrations);
    refuseIfServed(path, services.request.documentRoot);
    return {path, services.heap.budget};
}

void ensureMigrated(Services& services, db::Transaction& transaction) {
    if (!services.config.autoMigrate)
        return;
    // A page may catch a database that is out of reach. It may not go on with one that is half migrated.
    transaction.connect();
    try {
        migrate(services, transaction);
    } catch (Failure& failure) {
        failure.isLimit = true;
        throw;
    }
}

void migrateNow(Services& services, db::Transaction& transaction, const std::function<void(const std::string&)>& note) {
    const SteadyClock::time_point start = SteadyClock::now();
    for (const db::MigrationFile& file : listMigrations(services).files)
        while (file.isOpenForWriting())
            pauseFor(services, file, start);
    transaction.connect();
    db::MigrationOptions options = optionsFor(services);
    options.note = note;
    options.isTrusted = true;
    db::applyMigrations(transaction, listMigrations(services), options);
    MigrationTimeout::forget(services);
}

} // namespace heitml
