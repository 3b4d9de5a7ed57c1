#include "db/migrations/migration_plan.hpp"

#include "db/migrations/migration_script.hpp"
#include "support/unicode.hpp"

#include <utility>

namespace heitml::db {
namespace {

using Entry = MigrationRecords::value_type;
using Kind = Standing::Kind;

/// Only its name tells whether a record's number is a date.
MigrationNumber numberOfEntry(const Entry& entry) {
    std::optional<MigrationNumber> named = MigrationNumber::of(entry.second.name);
    if (named && (named->value == entry.first || named->groups.front() == entry.first))
        return std::move(*named);
    return {entry.first, {entry.first}};
}

/// Release 1.1 recorded a file that it met before its first byte was written. Such a record stands for nothing.
bool isOfEmptyFile(const MigrationRecord& record) {
    constexpr std::string_view checksumOfNothing = "e3b0c44298fc1c149afbf4c8996fb924";
    return record.checksum == checksumOfNothing && !record.statementsDone;
}

/// A file that cannot be read has work: applying it words the error.
bool hasWork(const MigrationFile& file, Transaction& transaction) {
    Budget& budget = transaction.heap().budget;
    std::string bytes = file.read(budget);
    try {
        return MigrationScript::hasWork(std::move(bytes), {transaction.system()}, budget);
    } catch (const Failure& failure) {
        if (failure.isLimit)
            throw;
        return true;
    }
}

} // namespace

const Entry* recordOf(const MigrationFile& file, std::string_view checksum, const MigrationRecords& records,
                      const MigrationFolder& folder) {
    auto found = records.find(file.number.value);
    if (found == records.end() && file.number.groups.size() > 1) {
        // Release 1.1 recorded a dated file under its year, and allowed it another name within that year.
        found = records.find(file.number.groups.front());
        const std::int64_t named = found != records.end() ? numberOfEntry(*found).value : file.number.value;
        if (named != file.number.value && (found->second.checksum != checksum || folder.find(named) != nullptr))
            return nullptr;
    }
    return found == records.end() || isOfEmptyFile(found->second) ? nullptr : &*found;
}

Standing standingOf(const MigrationFile& file, std::string_view checksum, const MigrationRecords& records,
                    const MigrationFolder& folder, Transaction& transaction) {
    const Entry* const own = recordOf(file, checksum, records, folder);
    if (own != nullptr && !own->second.statementsDone)
        return {own->second.checksum == checksum ? Kind::Applied : Kind::Edited, own};
    if (own == nullptr && !hasWork(file, transaction))
        return {Kind::Empty};
    for (const Entry& entry : records) {
        if (entry.second.statementsDone || isOfEmptyFile(entry.second))
            continue;
        const MigrationNumber number = numberOfEntry(entry);
        if (number.groups > file.number.groups)
            return {Kind::OutOfOrder, &entry};
        if (entry.second.checksum == checksum && folder.find(number.value) == nullptr)
            return {Kind::Renumbered, &entry};
    }
    return {own != nullptr ? Kind::PartlyApplied : Kind::Pending, own};
}

void refuseConflict(const MigrationFile& file, const Standing& standing) {
    const auto refuse = [&](std::string_view problem, std::string advice) {
        Failure failure(concat("the migration ", printable(file.name), " ", problem), std::move(advice));
        failure.error.location.file = file.path;
        throw std::move(failure);
    };
    if (standing.kind == Kind::Edited)
        refuse("was edited after it was applied",
               concat("put its old text back, and make the change in a new file; or, if the database fits the new "
                      "text, run: heitml migrate --accept ",
                      file.number.value));
    if (standing.kind == Kind::OutOfOrder)
        refuse(concat("is new, but comes before ", printable(standing.entry->second.name), ", which is applied"),
               "give it the next free number");
    if (standing.kind == Kind::Renumbered)
        refuse(concat("was applied as ", printable(standing.entry->second.name)), "give it its old number again");
}

} // namespace heitml::db
