#include "services/sql/migration_check.hpp"

#include "db/migrations/migration_table.hpp"
#include "db/migrations/migrator.hpp"
#include "support/digest.hpp"
#include "support/system/data_directory.hpp"
#include "support/system/file_replacement.hpp"
#include "support/system/files.hpp"
#include "support/unicode.hpp"

#include <unistd.h>

#include <array>
#include <climits>
#include <cstdlib>
#include <ctime>

namespace heitml {
namespace {

constexpr std::size_t checksumSize = 32;

void refuseIfServed(const std::string& folder, const std::string& root) {
    if (mayBeServed(folder, root))
        fail(concat(
            "the folder of the option migrations, ", printable(folder),
            ", is inside the document root, where the web server would hand its files out; use a dot folder such "
            "as .migrations, or one outside"));
}

std::string withoutLinks(const std::string& path) {
    std::array<char, PATH_MAX> real{};
    return realpath(path.c_str(), real.data()) != nullptr ? real.data() : path;
}

/// The files' checksums, one after the other. A file in the data folder keeps them for as long as the fingerprint
/// holds.
std::string checksumsOf(const Services& services, const db::MigrationFolder& folder) {
    const std::string path =
        joinPath(dataDirectory(services.config, services.request.documentRoot, true), ".migration-checksums");
    const std::string head = concat("heitml migration checksums 1\n", folder.fingerprint);
    const std::size_t size = head.size() + folder.files.size() * checksumSize;
    if (!folder.fingerprint.empty() && access(path.c_str(), R_OK) == 0)
        if (const auto kept = readFile(path, size); kept && kept->bytes.size() == size && kept->bytes.starts_with(head))
            return kept->bytes.substr(head.size());
    std::string checksums;
    for (const db::MigrationFile& file : folder.files)
        checksums += digestOf(file.read(services.heap.budget));
    if (!folder.fingerprint.empty())
        replaceFile(path, head + checksums);
    return checksums;
}

/// On any doubt false: applying then finds out, and words the error.
bool isUpToDate(const Services& services, db::Transaction& transaction, const db::MigrationFolder& folder) {
    try {
        const db::MigrationRecords records = db::readMigrationRecords(transaction);
        const std::string checksums = checksumsOf(services, folder);
        for (std::size_t index = 0; index < folder.files.size(); ++index) {
            const auto found = records.find(folder.files[index].number);
            if (found == records.end() ||
                found->second.checksum != checksums.substr(index * checksumSize, checksumSize))
                return false;
        }
        return true;
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
        return false;
    }
}

void migrate(Services& services, db::Transaction& transaction,
             const std::function<std::unique_ptr<db::Transaction>()>& makeSeparate) {
    const std::string path = normalPath(services.config.migrations);
    refuseIfServed(path, services.request.documentRoot);
    const db::MigrationFolder folder(path, services.heap.budget);
    // A kept connection asks again now and then, in case somebody has emptied its database.
    constexpr std::time_t secondsOfTrust = 10;
    const std::string state = concat(std::time(nullptr) / secondsOfTrust, " ", folder.fingerprint);
    if (folder.files.empty() || (!folder.fingerprint.empty() && transaction.migratedBy() == state))
        return;
    if (!isUpToDate(services, transaction, folder)) {
        refuseIfServed(withoutLinks(path), withoutLinks(services.request.documentRoot));
        const auto separate = transaction.address().name == ":memory:" ? nullptr : makeSeparate();
        db::applyMigrations(separate != nullptr ? *separate : transaction, folder, [&](const db::MigrationFile& file) {
            services.note(concat("applied the migration ", printable(file.name)));
        });
    }
    transaction.migratedBy() = state;
}

} // namespace

void ensureMigrated(Services& services, db::Transaction& transaction,
                    const std::function<std::unique_ptr<db::Transaction>()>& makeSeparate) {
    // A page may catch a database that is out of reach. It may not go on with one that is half migrated.
    transaction.connect();
    try {
        migrate(services, transaction, makeSeparate);
    } catch (Failure& failure) {
        failure.isLimit = true;
        throw;
    }
}

} // namespace heitml
